// COIN-OR Vol on the Lagrangian dual of set covering, with a plain pass over the columns.
#include <coin/VolVolume.hpp>

#include <cfloat>
#include <cmath>
#include <string>

#include "wire.h"

struct Cover : VOL_user_hooks {
    std::vector<double> costs;
    std::vector<int> starts, rows;
    double began, best;
    long calls;
    std::string samples;

    int compute_rc(const VOL_dvector& prices, VOL_dvector& reduced) override {
        const double* u = prices.v;
        for (size_t j = 0; j < costs.size(); j++) {
            double sum = 0;
            for (int k = starts[j]; k < starts[j + 1]; k++) sum += u[rows[k]];
            reduced.v[j] = costs[j] - sum;
        }
        return 0;
    }

    int solve_subproblem(const VOL_dvector& prices, const VOL_dvector& reduced, double& bound,
                         VOL_dvector& x, VOL_dvector& violation, double& cost) override {
        bound = cost = 0;
        for (int i = 0; i < prices.size(); i++) bound += prices.v[i], violation.v[i] = 1;
        for (size_t j = 0; j < costs.size(); j++) {
            x.v[j] = reduced.v[j] < 0;
            if (reduced.v[j] >= 0) continue;
            bound += reduced.v[j], cost += costs[j];
            for (int k = starts[j]; k < starts[j + 1]; k++) violation.v[rows[k]] -= 1;
        }
        calls++;
        if (bound > best) {
            char sample[120];
            snprintf(sample, sizeof sample, "%s{\"evaluations\":%ld,\"seconds\":%g,\"value\":%.17g}",
                     samples.empty() ? "" : ",", calls, now() - began, -bound);
            samples += sample, best = bound;
        }
        return 0;
    }

    int heuristics(const VOL_problem&, const VOL_dvector&, double& value) override {
        value = DBL_MAX;
        return 0;
    }
};

int main(int, char** arguments) {
    read_array();
    Cover cover;
    cover.costs = read_array();
    for (double start : read_array()) cover.starts.push_back(int(start));
    for (double row : read_array()) cover.rows.push_back(int(row));
    std::vector<double> start = read_array();
    bool from_zero = std::string(arguments[1]) == "vol/from-zero";
    while (getchar() != EOF) {
        VOL_problem problem;
        problem.psize = cover.costs.size(), problem.dsize = start.size();
        problem.dual_lb.allocate(problem.dsize), problem.dsol.allocate(problem.dsize);
        for (int i = 0; i < problem.dsize; i++) {
            problem.dual_lb[i] = 0, problem.dsol[i] = from_zero ? 0 : start[i];
        }
        // Its own tests would stop it at an error of about 1e-3.
        VOL_parms& options = problem.parm;
        options.printflag = 0, options.maxsgriters = 5000;
        options.gap_rel_precision = 1e-7, options.minimum_rel_ascent = 0;
        cover.samples.clear(), cover.calls = 0, cover.best = -INFINITY, cover.began = now();
        problem.solve(cover, true);
        printf("{\"status\":\"done\",\"seconds\":%g,\"evaluations\":%ld,\"samples\":[%s]}\n",
               now() - cover.began, cover.calls, cover.samples.c_str());
        fflush(stdout);
    }
}
