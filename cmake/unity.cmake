# For test.sh, which builds HiGHS with it.
set(CMAKE_UNITY_BUILD ON)
