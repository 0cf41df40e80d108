# A user's project. ROUTE says how it gets libstpg, and FROM where from.
cmake_minimum_required(VERSION 3.16)
project(consumer C CXX)
set(CMAKE_CXX_STANDARD 17)

if(ROUTE STREQUAL "subdirectory")
  add_subdirectory(libstpg)
elseif(ROUTE STREQUAL "fetch")
  include(FetchContent)
  FetchContent_Declare(stpg
    GIT_REPOSITORY ${FROM} GIT_TAG main
  )
  FetchContent_MakeAvailable(stpg)
else()
  find_package(stpg 1 CONFIG REQUIRED)
endif()

add_executable(app main.c)
target_link_libraries(app PRIVATE stpg::stpg)
install(TARGETS app)

add_executable(app_static main.c)
target_link_libraries(app_static PRIVATE stpg::stpg_static)

add_executable(app_cpp main.cpp)
target_link_libraries(app_cpp PRIVATE stpg::stpg)

if(ROUTE STREQUAL "ament")
  find_package(ament_cmake_target_dependencies REQUIRED)
  add_executable(node main.c)
  ament_target_dependencies(node stpg)
endif()
