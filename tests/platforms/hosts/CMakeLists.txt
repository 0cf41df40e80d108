# The examples and the test hosts, built against a package of libstpg. CHECKOUT is where their sources are.
cmake_minimum_required(VERSION 3.16)
project(hosts C CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(stpg 1 CONFIG REQUIRED)
find_package(Threads REQUIRED)
if(MINGW)
  # Otherwise MinGW's own libraries would have to be copied beside the programs.
  add_link_options(-static)
endif()

file(GLOB examples "${CHECKOUT}/examples-c/*.c" "${CHECKOUT}/examples-c/*.cpp")
set_source_files_properties(${examples} PROPERTIES COMPILE_OPTIONS "-include;${PROJECT_SOURCE_DIR}/long_budgets.h")
foreach(source IN LISTS examples ITEMS "${CHECKOUT}/tests/embedding/stress.cpp" lock_step.c)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE stpg::stpg Threads::Threads)
endforeach()
# A round takes many seconds in an emulator.
target_compile_definitions(stress PRIVATE ROUNDS=2)

add_executable(linked_statically "${CHECKOUT}/examples-c/01_reorder.c")
target_link_libraries(linked_statically PRIVATE stpg::stpg_static)

if(WIN32)
  add_library(bcryptprimitives SHARED bcryptprimitives.c)
  set_target_properties(bcryptprimitives PROPERTIES PREFIX "")
endif()
