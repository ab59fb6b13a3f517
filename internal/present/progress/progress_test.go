package progress

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestLogNeverFallsAndTellsTheTimeLeft(t *testing.T) {
	var log strings.Builder
	var now time.Duration
	meter := New(&log)
	meter.elapsed = func() time.Duration { return now }
	for _, step := range []struct {
		seconds int
		share   float64
	}{
		{0, 0.5}, // found done
		{1, 0.6},
		{2, 0.1},
		{3, 0.7}, // no line is due
		{4, math.NaN()},
	} {
		now = time.Duration(step.seconds) * time.Second
		meter.Show(step.share, "a\x1bb")
	}
	now = 8 * time.Second
	meter.ShowPace(0.9, "1 min left")
	const want = " 60.0%  a\ufffdb, 4s left\n 60.0%  a\ufffdb, 8s left\n 70.0%  a\ufffdb, 6s left\n 90.0%  1 min left\n"
	if log.String() != want {
		t.Errorf("got\n%swant\n%s", log.String(), want)
	}
}

func TestSpan(t *testing.T) {
	for seconds, want := range map[float64]string{0.4: "0s", 200: "3m20s", 18610: "5h10m", 1.04e6: "12 days"} {
		if got := Span(seconds); got != want {
			t.Errorf("%v seconds: got %q, want %q", seconds, got, want)
		}
	}
}
