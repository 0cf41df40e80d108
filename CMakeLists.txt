# Builds libstpg with Cargo, and gives the targets stpg::stpg (shared) and stpg::stpg_static.
cmake_minimum_required(VERSION 3.16...3.31)

file(STRINGS Cargo.toml stpg_version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" stpg_version "${stpg_version}")
project(stpg VERSION ${stpg_version} DESCRIPTION "Re-orders delayed robots on a multi-agent plan" LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" stpg_is_top_level)
option(STPG_INSTALL "Install libstpg with this project" ${stpg_is_top_level})
set(STPG_CARGO_PROFILE release CACHE STRING "Cargo's profile. CMAKE_BUILD_TYPE has no effect on libstpg.")
set(STPG_RUST_TARGET "" CACHE STRING "Rust's target triple, for cross-compiling")

include(cmake/build.cmake)

set(stpg_library_dir "${PROJECT_BINARY_DIR}/lib")
set(stpg_runtime_dir "${stpg_library_dir}")
set(stpg_include_dir "${PROJECT_SOURCE_DIR}/include")
set(stpg_scope GLOBAL)
configure_file(cmake/stpg-targets.cmake.in stpg-targets.cmake @ONLY)
include(cmake/drop-in.cmake)
include("${PROJECT_BINARY_DIR}/stpg-targets.cmake")
add_dependencies(stpg::stpg stpg_cargo)
add_dependencies(stpg::stpg_static stpg_cargo)

if(STPG_INSTALL)
  include(cmake/install.cmake)
endif()
if(STPG_INSTALL AND stpg_is_top_level)
  include(cmake/packages.cmake)
endif()
