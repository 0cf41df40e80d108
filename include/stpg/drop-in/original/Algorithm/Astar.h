// In place of the header of this name in DiligentPanda/STPG. See docs/migration.md.
#pragma once

#include "../solver.h"
#include "graph_algo.h"
