// Comes before every source file, and is precompiled: what AOSP's toolchain would supply or imply.
#pragma once

#include <algorithm>
#include <atomic>
#include <bitset>
#include <chrono>
#include <condition_variable>
#include <cstring>
#include <functional>
#include <iostream>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <sstream>
#include <string>
#include <thread>
#include <unordered_map>
#include <variant>
#include <vector>

// Two flags of Android's kernel that the mainline driver lacks, and ignores.
constexpr int FLAT_BINDER_FLAG_SCHED_POLICY_SHIFT = 9;
constexpr int FLAT_BINDER_FLAG_INHERIT_RT = 0x800;
