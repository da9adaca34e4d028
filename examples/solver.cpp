// A solver as an executable. It moves random jobs to random places and prints each improvement.
//   g++ -O2 -o solver examples/solver.cpp
//   nwfsp-bench compare demo -s bih --command 'cpp=./solver {instance} {seed} {time_limit}' --time-limit 0.05
#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <numeric>
#include <random>
#include <string>
#include <vector>
using Row = std::vector<long long>;
using Matrix = std::vector<Row>;

int main(int argc, char** argv) {
    if (argc != 4) return std::cerr << "usage: solver INSTANCE SEED SECONDS\n", 2;
    auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(std::stod(argv[3]));

    std::ifstream in(argv[1]);
    int n, m, matrices;
    if (!(in >> n >> m >> matrices)) return std::cerr << "cannot read " << argv[1] << "\n", 1;
    Matrix p(n, Row(m));
    Row r(n);
    std::vector<Matrix> s(matrices, Matrix(n, Row(n)));
    for (auto& row : p) for (auto& time : row) in >> time;
    for (auto& date : r) in >> date;
    for (auto& matrix : s) for (auto& row : matrix) for (auto& time : row) in >> time;

    Matrix delay(n, Row(n));
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            long long done = 0, begun = 0;
            for (int k = 0; k < m; begun += p[j][k++]) {
                done += p[i][k];
                delay[i][j] = std::max(delay[i][j], done + (matrices ? s[k][i][j] : 0) - begun);
            }
        }
    auto makespan = [&](const std::vector<int>& jobs) {
        long long start = r[jobs[0]];
        for (int at = 1; at < n; at++) start = std::max(start + delay[jobs[at - 1]][jobs[at]], r[jobs[at]]);
        return std::accumulate(p[jobs.back()].begin(), p[jobs.back()].end(), start);
    };
    auto print = [](const std::vector<int>& jobs) {
        std::cout << "sequence:";
        for (int job : jobs) std::cout << ' ' << job + 1;
        std::cout << std::endl;  // the flush matters: a line counts when it arrives
    };

    std::mt19937 random(std::stoul(argv[2]));
    std::vector<int> current(n);
    std::iota(current.begin(), current.end(), 0);
    std::sort(current.begin(), current.end(), [&](int a, int b) { return r[a] < r[b]; });
    long long best = makespan(current);
    print(current);
    while (std::chrono::steady_clock::now() < deadline) {
        auto trial = current;
        int from = random() % n, job = trial[from];
        trial.erase(trial.begin() + from);
        trial.insert(trial.begin() + random() % n, job);
        long long value = makespan(trial);
        if (value < best) print(trial);
        if (value <= best) current = trial, best = value;
    }
}
