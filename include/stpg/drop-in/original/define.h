// In place of the header of this name in DiligentPanda/STPG. See docs/migration.md.
#pragma once

#include <cfloat>
#include <limits>

// COST_TYPE is declared there.
#include "../../original/graph.hpp"

#define COST_MAX FLT_MAX
#define DEFAULT_EDGE_COST 1
