// The peers' side of the exchange with the harness, which src/peers/wire.rs describes.
#pragma once
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

inline double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Without its input, a peer has nothing left to do.
inline void read_numbers(double* numbers, size_t count) {
    if (fread(numbers, sizeof(double), count, stdin) != count) exit(0);
}

inline size_t read_length() {
    double length;
    read_numbers(&length, 1);
    return size_t(length);
}

inline std::vector<double> read_array() {
    std::vector<double> array(read_length());
    read_numbers(array.data(), array.size());
    return array;
}

inline void write_array(const double* numbers, size_t count) {
    double length = double(count);
    fwrite(&length, sizeof(double), 1, stdout);
    fwrite(numbers, sizeof(double), count, stdout);
    fflush(stdout);
}
