// What the hosts in this folder share. They run in a folder that they may write in.
#pragma once

#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>

#include "../check.h"

// Agent 0 crosses (1,1) first, at a cost of 2 + 4. If it is delayed by 5, that order costs 16 and the other one 9.
const char* const crossing = "Agent 0: (0,1)->(1,1)->(2,1)->\nAgent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)->\n";
// Four agents that turn round a square together, so that each waits for the next.
const char* const rotation =
    "Agent 0: (0,0)->(0,1)\nAgent 1: (0,1)->(1,1)\nAgent 2: (1,1)->(1,0)\nAgent 3: (1,0)->(0,0)\n";

// Returns the name of a file that holds the text.
inline const char* plan_file(const std::string& text) {
    std::ofstream("plan.txt") << text;
    return "plan.txt";
}

// As many agents cross a square from the left, and then as many from the top. Each of the latter could arrive together
// with one of the former, so GSES has 2 to the power of `size` equally good orders to go through.
inline std::string grid_of_crossings(int size) {
    const auto cell = [](int row, int column) {
        return "(" + std::to_string(row) + "," + std::to_string(column) + ")->";
    };
    std::string rows, columns;
    for (int line = 1; line <= size; ++line) {
        rows += "Agent: ";
        columns += "Agent: ";
        for (int step = 0; step <= size + 1; ++step) rows += cell(line, step);
        for (int step = -size - 2; step <= size + 1; ++step) columns += cell(step < 0 ? 0 : step, line);
        rows += "\n";
        columns += "\n";
    }
    return rows + columns;
}

inline std::string content_of(const char* file_name) {
    std::ifstream file(file_name);
    return std::string(std::istreambuf_iterator<char>(file), {});
}

// Whether the call throws an error that contains the text.
template <class Error = std::runtime_error, class Call>
bool refuses(const std::string& text, Call call) {
    try {
        call();
    } catch (const Error& error) {
        return std::string(error.what()).find(text) != std::string::npos;
    }
    return false;
}
