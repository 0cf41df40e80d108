# Finds cargo and rustc, and checks that they are new enough.

file(STRINGS "${PROJECT_SOURCE_DIR}/Cargo.toml" least_rust REGEX "^rust-version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" least_rust "${least_rust}")
string(CONCAT rust_advice
  "Install Rust with rustup, or on Debian 12 the package cargo-web, or set STPG_CARGO and STPG_RUSTC. "
  "An installed libstpg package needs no Rust: use find_package(stpg CONFIG).")

# They run on this machine, wherever a toolchain file says to look for programs.
find_program(STPG_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
get_filename_component(cargo_dir "${STPG_CARGO}" DIRECTORY)
find_program(STPG_RUSTC rustc HINTS "${cargo_dir}" NO_CMAKE_FIND_ROOT_PATH)
if(NOT STPG_CARGO OR NOT STPG_RUSTC)
  message(FATAL_ERROR "Building libstpg needs cargo and rustc ${least_rust} or later. ${rust_advice}")
endif()

foreach(tool IN ITEMS "${STPG_CARGO}" "${STPG_RUSTC}")
  execute_process(COMMAND "${tool}" --version
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    OUTPUT_VARIABLE answer ERROR_VARIABLE complaint)
  string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${answer}")
  if(NOT version OR version VERSION_LESS least_rust)
    # The next run looks again, and finds what has been installed in the meantime.
    unset(STPG_CARGO CACHE)
    unset(STPG_RUSTC CACHE)
    message(FATAL_ERROR "Building libstpg needs Rust ${least_rust} or later, but `${tool} --version` says:\n"
                        " ${answer}${complaint}${rust_advice}")
  endif()
endforeach()
