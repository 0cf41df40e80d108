// In place of the header of this name in DiligentPanda/STPG. See docs/migration.md.
#pragma once

#include "../Algorithm/graph_algo.h"
#include "../solver.h"

using stpg::original::AgentState;
using stpg::original::DelayType;
using stpg::original::DURATION_SUBSET_DELAY;
using stpg::original::NO_DELAY;
using stpg::original::UNIFORM_STATE_DELAY;
using stpg::original::UNIFORM_TEMPORAL_DELAY;
