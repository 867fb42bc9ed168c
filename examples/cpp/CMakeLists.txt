cmake_minimum_required(VERSION 3.22)
project(orcvio_examples LANGUAGES CXX)

find_package(orcvio 0.1 REQUIRED)

add_executable(replay replay.cpp)
target_link_libraries(replay PRIVATE orcvio::orcvio)

add_executable(live live.cpp)
target_link_libraries(live PRIVATE orcvio::orcvio)
