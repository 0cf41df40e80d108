# The target stpg_cargo, which puts the libraries into lib/ of the build folder, and their names.

find_program(STPG_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
get_filename_component(cargo_dir "${STPG_CARGO}" DIRECTORY)
find_program(STPG_RUSTC rustc HINTS "${cargo_dir}")
if(NOT STPG_CARGO OR NOT STPG_RUSTC)
  message(FATAL_ERROR "Building libstpg needs cargo and rustc 1.85 or later. Install Rust, or set STPG_CARGO and "
                      "STPG_RUSTC. An installed libstpg package needs no Rust: use find_package(stpg CONFIG).")
endif()

set(target_dir "${PROJECT_BINARY_DIR}/cargo")
if(DEFINED ENV{CARGO_TARGET_DIR})
  get_filename_component(target_dir "$ENV{CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
endif()
string(REGEX REPLACE "^(dev|test)$" debug profile_dir "${STPG_CARGO_PROFILE}")
set(built "${target_dir}/${STPG_RUST_TARGET}/${profile_dir}")

set(target_flag "")
# Make's job server does not reach Cargo, which would warn about it.
set(environment --unset=MAKEFLAGS --unset=MFLAGS --unset=CARGO_BUILD_TARGET "RUSTC=${STPG_RUSTC}")
if(STPG_RUST_TARGET)
  set(target_flag "--target=${STPG_RUST_TARGET}")
  string(MAKE_C_IDENTIFIER "CARGO_TARGET_${STPG_RUST_TARGET}_LINKER" linker_variable)
  string(TOUPPER "${linker_variable}" linker_variable)
  if(NOT MSVC AND NOT DEFINED ENV{${linker_variable}})
    list(APPEND environment "${linker_variable}=${CMAKE_C_COMPILER}")
  endif()
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "To cross-compile libstpg, set STPG_RUST_TARGET, for example to aarch64-unknown-linux-gnu.")
endif()

# The static library needs what Rust's standard library needs, which rustc tells for an empty crate.
file(WRITE "${PROJECT_BINARY_DIR}/probe/empty.rs" "")
execute_process(
  COMMAND "${STPG_RUSTC}" ${target_flag} --color=never --crate-type=staticlib --print=native-static-libs empty.rs
  WORKING_DIRECTORY "${PROJECT_BINARY_DIR}/probe"
  ERROR_VARIABLE probe)
file(REMOVE_RECURSE "${PROJECT_BINARY_DIR}/probe")
if(NOT probe MATCHES "native-static-libs: ([^\r\n]*)")
  message(FATAL_ERROR "${STPG_RUSTC} cannot build a static library:\n${probe}")
endif()
# The compiler adds the C runtime itself, in the form that suits the program: there is no static libgcc_s.
string(REPLACE " " ";" stpg_native_libraries "${CMAKE_MATCH_1}")
list(FILTER stpg_native_libraries EXCLUDE REGEX "^(-lgcc_s|-lc|/defaultlib:.*)$")

# Programs load stpg_shared, and link stpg_link.
set(stpg_static "${CMAKE_STATIC_LIBRARY_PREFIX}stpg${CMAKE_STATIC_LIBRARY_SUFFIX}")
if(WIN32)
  set(cargo_shared stpg.dll)
  set(stpg_shared stpg.dll)
  set(stpg_link "${CMAKE_STATIC_LIBRARY_PREFIX}stpg.dll${CMAKE_STATIC_LIBRARY_SUFFIX}")
  set(make_link copy_if_different "${built}/${stpg_link}")
else()
  set(cargo_shared "libstpg${CMAKE_SHARED_LIBRARY_SUFFIX}")
  set(stpg_link "${cargo_shared}")
  if(APPLE)
    set(stpg_shared "libstpg.${PROJECT_VERSION_MAJOR}.dylib")
  else()
    set(stpg_shared "libstpg.so.${PROJECT_VERSION_MAJOR}")
  endif()
  set(make_link create_symlink "${stpg_shared}")
endif()

# These flags inline little but what is marked for it, which keeps the stripped library under 2 MB.
if(STPG_CARGO_PROFILE STREQUAL release)
  file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/small.flags" small_flags REGEX "^-")
endif()

# Cargo knows what is stale, so it runs at every build. Leaving out the Rust library turns on link-time optimisation.
set(lib "${PROJECT_BINARY_DIR}/lib")
file(MAKE_DIRECTORY "${lib}")
add_custom_target(stpg_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env ${environment} "STPG_SONAME=${stpg_shared}"
          "${STPG_CARGO}" rustc --locked --lib --crate-type=cdylib,staticlib --no-default-features
          "--profile=${STPG_CARGO_PROFILE}" "--target-dir=${target_dir}" ${target_flag} -- ${small_flags}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/${cargo_shared}" "${lib}/${stpg_shared}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/${stpg_static}" "${lib}/${stpg_static}"
  COMMAND "${CMAKE_COMMAND}" -E ${make_link} "${lib}/${stpg_link}"
  BYPRODUCTS "${lib}/${stpg_shared}" "${lib}/${stpg_static}" "${lib}/${stpg_link}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building libstpg with Cargo"
  USES_TERMINAL VERBATIM)
