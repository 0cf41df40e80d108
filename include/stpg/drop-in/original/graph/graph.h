// In place of the header of this name in DiligentPanda/STPG. See docs/migration.md.
#pragma once

// Programs count on the standard headers that the original's bring along.
#include <cstdlib>
#include <ctime>
#include <iomanip>

#include "../../../original.hpp"
#include "../define.h"
