# Adds the targets stpg::original and stpg::ses to the file of targets, which both this build and the installed package
# include. Each is libstpg with the headers of one release of the original GSES. See docs/migration.md.

file(APPEND "${PROJECT_BINARY_DIR}/stpg-targets.cmake" [[

foreach(stpg_release original ses)
  add_library(stpg::${stpg_release} INTERFACE IMPORTED ${stpg_scope})
  set_target_properties(stpg::${stpg_release} PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${stpg_include_dir}/stpg/drop-in/${stpg_release}"
    INTERFACE_LINK_LIBRARIES stpg::stpg)
endforeach()
]])
