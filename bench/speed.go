package main

import (
	"embed"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	"mgsim/engine"
	"mgsim/internal/run/speed"
)

//go:embed baseline/*.c
var baselines embed.FS

func init() {
	studies = append(studies, timingStudy{
		name: "speed", short: "Time `mgsim run --workers 1` beside the C baselines",
		rounds: 3, seconds: 5, run: (*speedSheet).ratios,
	}.command)
}

// race is a workload that mgsim and a C program both run.
type race struct {
	speed.Workload
	horizon float64            // of the C program: about half a second
	targets map[string]float64 // times as fast as C, by kernel
}

var races = []race{
	{
		Workload: speed.Trains(0.4, 1.8), horizon: 4e7,
		targets: map[string]float64{"avx512": 55, "avx2": 30, "portable": 6},
	},
	{Workload: speed.Trains(0.3, 1.5), horizon: 5e7, targets: map[string]float64{"avx512": 42}},
	{Workload: speed.Trains(0.1, 1.2), horizon: 8e7, targets: map[string]float64{"avx512": 30}},
	{Workload: speed.OnOff, horizon: 1.2e7, targets: map[string]float64{"avx512": 35}},
	{Workload: speed.Fluid, horizon: 7e6, targets: map[string]float64{"avx512": 8}},
}

// baselineTimer builds the C program that a workload is named after.
func (s *speedSheet) baselineTimer(r race) (timer, error) {
	words := strings.Fields(r.Name)
	program := filepath.Join(s.dir, words[0])
	source, err := baselines.Open("baseline/" + words[0] + ".c")
	if err != nil {
		return nil, err
	}
	build := exec.Command("gcc", "-O3", "-march=native", "-x", "c", "-", "-lm", "-o", program)
	build.Stdin = source
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("gcc: %w: %s", err, out)
	}
	return func() (usage, error) {
		const seed = "1"
		u, err := timeProcess(exec.Command(program, append(words[1:], fmt.Sprint(r.horizon), seed)...), 0)
		u.done = r.horizon
		return u, err
	}, nil
}

// ratios times the default kernel, and each other that has a target.
func (s *speedSheet) ratios() error {
	fmt.Fprintln(s, "workload\tkernel\tC, ns of CPU\tmgsim, ns of CPU\tratio\ttarget")
	for _, r := range races {
		baseline, err := s.baselineTimer(r)
		if err != nil {
			return err
		}
		timers, kernels := []timer{baseline}, []string(nil)
		for _, kernel := range engine.Kernels() {
			if kernel != s.kernel && r.targets[kernel] == 0 {
				continue
			}
			run, err := s.sized(r.Workload, kernel)
			if err != nil {
				return err
			}
			timers, kernels = append(timers, s.runTimer(run)), append(kernels, kernel)
		}
		rounds, err := s.measure(timers...)
		if err != nil {
			return err
		}
		plain := rounds[0].median(usage.nsPerUnit)
		for i, kernel := range kernels {
			ours, target := rounds[i+1].median(usage.nsPerUnit), "-"
			if r.targets[kernel] > 0 {
				target = fmt.Sprint(r.targets[kernel])
			}
			s.row(plain/ours >= r.targets[kernel], r.Name+"\t"+kernel,
				fmt.Sprintf("%.3g\t%.3g\t%.1f\t%s", plain, ours, plain/ours, target))
		}
	}
	return nil
}
