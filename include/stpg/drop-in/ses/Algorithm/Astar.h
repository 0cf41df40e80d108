// In place of the header of this name in YinggggFeng/Switchable-Edge-Search. See docs/migration.md.
#pragma once

#include "../../../ses.hpp"
