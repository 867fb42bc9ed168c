# Bundles the page of report.html in the build folder, and leaves the sources as they are.

find_program(ORCVIO_NODE NAMES node nodejs REQUIRED)
find_program(ORCVIO_NPM npm REQUIRED)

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

if(ORCVIO_TESTS)
  add_subdirectory(test)
endif()
