# test.sh builds HiGHS with these settings, which are the quickest to compile.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_C_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "" FORCE)
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "" FORCE)
