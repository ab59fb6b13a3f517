package campaign

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// On a clock of its own, 128 workers look up every 10 ms.
func TestSavesAreSpreadOutAndKeepTheirInterval(t *testing.T) {
	const workers, look = 128, 10 * time.Millisecond
	for _, c := range []struct {
		every      time.Duration
		turnIsOver bool
		perSecond  int
	}{
		{every: time.Minute, perSecond: savesPerSecond},
		{every: time.Minute, turnIsOver: true, perSecond: savesPerSecond},
		{every: 2 * time.Second, perSecond: workers / 2},
	} {
		began := time.Unix(0, 0)
		pacer, bySecond := newPacer(workers, c.every, began), make([]int, 600)
		var schedules []*schedule
		for range workers {
			schedules = append(schedules, pacer.schedule())
		}
		for age := time.Duration(0); age < 600*time.Second; age += look {
			for _, s := range schedules {
				if waited := began.Add(age).Sub(s.saved); waited > c.every+2*look {
					t.Fatalf("%+v: no save for %v at %v", c, waited, age)
				}
				if s.due(began.Add(age), c.turnIsOver) {
					bySecond[age/time.Second]++
				}
			}
		}
		if most := slices.Max(bySecond); most > c.perSecond+1 || bySecond[1] == 0 {
			t.Errorf("%+v: %d saves in one second, and %d in the second one", c, most, bySecond[1])
		}
	}
}

func studyOfPool(t *testing.T, sets ...string) *scenario.Study {
	t.Helper()
	study, err := scenario.Open("daniels-blondia-1", sets...)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

// The bound is on a count, so a slow machine cannot fail it.
func TestManyWorkersMakeNoStormOfCheckpoints(t *testing.T) {
	const workers = 64
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	dir, study := t.TempDir(), studyOfPool(t, "run.replicas=200", "run.horizon=1e13")
	if _, err := Run(ctx, study, dir, Options{Workers: workers, Log: io.Discard}); err != nil {
		t.Fatal(err)
	}
	got, _ := readTiming(dir)
	if most := workers + savesPerSecond*got.Seconds; got.Checkpoints == 0 || float64(got.Checkpoints) > most {
		t.Errorf("%d checkpoints in %.1f s, want at most %.0f", got.Checkpoints, got.Seconds, most)
	}
}

func logOfRun(t *testing.T, o Options, sets ...string) string {
	t.Helper()
	dir := t.TempDir()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	o.Log = log
	if _, err := Run(t.Context(), studyOfPool(t, sets...), dir, o); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(log.Name())
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestIdleWorkersAreToldWithTheFlagThatFillsThem(t *testing.T) {
	for want, o := range map[string]Options{
		"112 of 128 workers will idle.*--replicas 128 .*--horizon 1000 ": {Workers: 128},
		"4 of 8 workers will idle.*--replicas 32 ":                       {Workers: 8, Shard: folder.Shard{Index: 1, Count: 4}},
	} {
		if log := logOfRun(t, o, "run.horizon=8000"); !regexp.MustCompile(want).MatchString(log) {
			t.Errorf("want %q in %q", want, log)
		}
	}
	if log := logOfRun(t, Options{Workers: 16}, "run.horizon=8000"); strings.Contains(log, "idle") {
		t.Errorf("no worker idles, and the log has %q", log)
	}
}

func TestFewerWorkersAreUsedIfThatFits(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(200e6))
	log := logOfRun(t, Options{Workers: 8}, "run.horizon=10", "run.replicas=8", "run.start=empty",
		"source.0.arrival_rate=0.1", `source.0.length={law="geometric",mean=4e6}`, "queue.capacity=1e6")
	if !regexp.MustCompile(`using [1-4] of 8 workers.*GOMEMLIMIT`).MatchString(log) {
		t.Errorf("the log is %q", log)
	}
}

func TestWhatFitsNoWorkerIsRefused(t *testing.T) {
	_, _, err := fitWorkers(4, func(int) int64 { return 5e17 })
	if !input.IsBad(err) || !strings.Contains(err.Error(), "even with one worker") {
		t.Errorf("got %v", err)
	}
}
