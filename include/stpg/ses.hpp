// libstpg under the names of the first release of GSES (github.com/YinggggFeng/Switchable-Edge-Search). Header-only,
// C++11 or later.
//
// The headers under drop-in/ses lead here. A program cannot use both this and <stpg/original.hpp>, because the two
// releases give the same names to different classes. See docs/migration.md.
#ifndef STPG_SES_HPP
#define STPG_SES_HPP

#include "ses/astar.hpp"
#include "ses/construct.hpp"
#include "ses/simulator.hpp"

// Programs that were written for that release count on what its headers bring along.
#ifndef STPG_ORIGINAL_NO_USING_NAMESPACE
#include <cassert>
#include <cstdlib>
#include <queue>
using namespace std;
using namespace std::chrono;
#endif

#endif
