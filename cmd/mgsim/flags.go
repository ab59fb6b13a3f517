package main

import (
	"cmp"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
)

// arguments accepts between least and most positional arguments.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return input.Errorf("got %d arguments; the form is `%s`, as in\n%s", len(args), cmd.UseLine(), cmd.Example)
		}
		return nil
	}
}

// scenarioFlags serves a command whose first argument is a SCENARIO.
type scenarioFlags struct {
	sets    []string
	runKeys func() []string
}

// takesScenario adds --set, the flags of takesRunKeys, and completion of scenario names.
func takesScenario(cmd *cobra.Command, run ...string) *scenarioFlags {
	f := &scenarioFlags{runKeys: takesRunKeys(cmd, run...)}
	cmd.Flags().StringArrayVar(&f.sets, "set", nil,
		"override a scenario's `KEY=VALUE`, such as source.0.arrival_rate=0.3 (repeatable)")
	cmd.ValidArgsFunction = completeScenario
	return f
}

// takesRunKeys adds the named flags among horizon, replicas, seed and deep. They
// stand for the keys of the same name under [run], which sets returns as overrides.
func takesRunKeys(cmd *cobra.Command, names ...string) (sets func() []string) {
	usage := map[string]string{
		"horizon":  "`N` slots or time units a replica, such as 1e9; with [units] also a time, such as 8h",
		"deep":     "carry the curve on to the level `X` with the deep estimator; 0 is off",
		"replicas": "`N` independent replicas",
		"seed":     "`N`, the seed of the random streams",
	}
	for _, name := range names {
		cmd.Flags().String(name, "", usage[name])
	}
	return func() (sets []string) {
		for _, name := range names {
			flag := cmd.Flags().Lookup(name)
			if flag.Changed {
				sets = append(sets, "run."+name+"="+flag.Value.String())
			}
		}
		return sets
	}
}

// completeScenario offers the built-in names that fit, and files if none does.
func completeScenario(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	names := slices.DeleteFunc(scenario.Builtins(), func(name string) bool {
		return len(args) > 0 || !strings.HasPrefix(name, typed)
	})
	return names, cobra.ShellCompDirectiveDefault
}

// completeFolder completes a DIR argument.
func completeFolder(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

// study opens the scenario with its overrides. Its queues may be unstable.
func (f *scenarioFlags) study(name string) (*scenario.Study, error) {
	return scenario.Open(name, append(f.sets, f.runKeys()...)...)
}

// traffic opens a scenario that has no sweep. Its queue may be unstable.
func (f *scenarioFlags) traffic(name string) (*scenario.Scenario, error) {
	study, err := f.study(name)
	if err != nil {
		return nil, err
	}
	return study.Single()
}

// thousands matches what follows the comma in 10,000.
var thousands = regexp.MustCompile(`^0\d\d(\D.*)?$`)

// parseLevelsOf reads the values of a flag such as --at 10,64kB,50ms in the units of
// a scenario. A time is that long at its capacity.
func parseLevelsOf(s *scenario.Scenario, flag string, words []string) ([]float64, error) {
	levels := make([]float64, len(words))
	for i, word := range words {
		if i > 0 && thousands.MatchString(word) {
			return nil, input.Errorf("%s %s,%s: a comma separates levels; write thousands as 1e4 or 10_000",
				flag, words[i-1], word)
		}
		level, err := s.Units.ReadLevel(flag, word)
		if err != nil {
			return nil, err
		}
		levels[i] = level.At(s.Model.Capacity)
		if err := input.Within(flag, levels[i], 0, 1e300); err != nil {
			return nil, err
		}
	}
	return levels, nil
}

// parseCount reads a whole number from 1 to most; "" gives 0.
func parseCount(flag, text string, most float64) (int, error) {
	if text == "" {
		return 0, nil
	}
	n, err := input.Number(flag, text)
	if err != nil {
		return 0, err
	}
	return int(n), input.Whole(flag, n, 1, most)
}

// parseWorkers reads --workers; "" gives the CPUs that the process is given.
func parseWorkers(text string) (int, error) {
	n, err := parseCount("--workers", text, 4096)
	return cmp.Or(n, runtime.GOMAXPROCS(0)), err
}

// clockTime matches [DAYS-]HOURS:MM:SS.
var clockTime = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d+):(\d\d):(\d\d)$`)

// parseDuration reads a positive time such as 90s, 8h, 2d or Slurm's 1-12:00:00; "" gives 0.
func parseDuration(flag, text string) (time.Duration, error) {
	if text == "" {
		return 0, nil
	}
	unit, number := time.Duration(1), text
	clock := clockTime.FindStringSubmatch(text)
	if clock != nil {
		days, _ := strconv.Atoi(clock[1]) // none is 0
		number = fmt.Sprintf("%dh%sh%sm%ss", 24*days, clock[2], clock[3], clock[4])
	}
	if days, ok := strings.CutSuffix(text, "d"); ok {
		unit, number = 24, days+"h"
	}
	const longest = 100_000 * time.Hour // as that many days it still fits a Duration
	d, err := time.ParseDuration(number)
	if err != nil || d <= 0 || d > longest {
		return 0, input.Errorf("%s: %q is not a length of time; write it like 30s, 5m, 8h or 2d", flag, text)
	}
	return d * unit, nil
}
