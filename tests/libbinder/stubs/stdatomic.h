// AOSP's libc++ lets C++ include this header of C's. Debian's libstdc++ does not, before C++23.
#pragma once

#include <atomic>

using std::atomic_bool;
using std::atomic_int;
using std::atomic_int_least32_t;
using std::memory_order;
using std::memory_order_acquire;
using std::memory_order_relaxed;
using std::memory_order_release;
using std::memory_order_seq_cst;
