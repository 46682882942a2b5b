// liblbfgs, on a function that the harness evaluates.
#include <lbfgs.h>

#include <algorithm>

#include "wire.h"

static double spent = 0, resumed;

static double evaluate(void*, const double* x, double* gradient, int n, double) {
    spent += now() - resumed;
    write_array(&spent, 1);
    write_array(x, n);
    double value = read_array()[0];
    read_numbers(gradient, read_length());
    resumed = now();
    return value;
}

int main() {
    lbfgs_parameter_t options;
    lbfgs_parameter_init(&options);
    options.m = int(read_array()[0]);
    options.epsilon = 0;
    std::vector<double> start = read_array();
    double *x = lbfgs_malloc(start.size()), value;
    std::copy(start.begin(), start.end(), x);
    resumed = now();
    lbfgs(start.size(), x, &value, evaluate, nullptr, nullptr, &options);
}
