# Bundles the page of report.html in the build folder, and leaves the sources as they are.

find_program(ORCVIO_NODE NAMES node nodejs)
find_program(ORCVIO_NPM npm)
if(ORCVIO_VIEWER AND ORCVIO_NODE AND ORCVIO_NPM)
  execute_process(COMMAND ${ORCVIO_NODE} --print process.versions.node OUTPUT_VARIABLE node_version ERROR_QUIET)
  execute_process(COMMAND ${ORCVIO_NPM} --version OUTPUT_VARIABLE npm_version ERROR_QUIET)
endif()
if(NOT ("${node_version}" VERSION_GREATER_EQUAL 12.22 AND "${npm_version}" VERSION_GREATER_EQUAL 7))
  if(ORCVIO_VIEWER)
    message(WARNING "Without Node.js 12.22 and npm 7 or newer, report.html will only say that its page is "
      "missing. Nothing else needs them.")
  endif()
  add_custom_target(orcvio_viewer)
  set(viewer_page ${CMAKE_CURRENT_SOURCE_DIR}/missing.html PARENT_SCOPE)
  return()
endif()
set(viewer_page ${CMAKE_CURRENT_BINARY_DIR}/page.html PARENT_SCOPE)

set(npm_install ${ORCVIO_NPM} ci --ignore-scripts --prefer-offline --no-audit --no-fund --loglevel=error)
set(manifests ${CMAKE_CURRENT_SOURCE_DIR}/package.json ${CMAKE_CURRENT_SOURCE_DIR}/package-lock.json)
file(GLOB_RECURSE page_sources CONFIGURE_DEPENDS src/*)

add_custom_command(OUTPUT packages.stamp
  COMMAND ${CMAKE_COMMAND} -E copy ${manifests} .
  COMMAND ${npm_install} --omit=dev
  COMMAND ${CMAKE_COMMAND} -E touch packages.stamp
  DEPENDS ${manifests} COMMENT "Installing three.js and esbuild" VERBATIM)
add_custom_command(OUTPUT page.html
  COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/bundle.js .
  COMMAND ${ORCVIO_NODE} bundle.js ${CMAKE_CURRENT_SOURCE_DIR}/src page.html
  DEPENDS packages.stamp bundle.js ${page_sources} COMMENT "Bundling the report's page" VERBATIM)
add_custom_target(orcvio_viewer DEPENDS page.html)

if(ORCVIO_TESTS AND node_version VERSION_GREATER_EQUAL 18.18 AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(test)
endif()
