package sizing

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/rng"
)

var quick = Effort{Until: 0.2, Workers: 1}

// heavyStarts is traffic that the deep estimator refuses.
const heavyStarts = `source = [{kind = "trains", rate = 0.1, starts = {law = "pareto", alpha = 30}, length = {law = "geometric", mean = 2}}]`

func question(name string, target float64, seek Quantity, given float64, sets ...string) Question {
	return Question{Scenario: reference.Get(name, sets...).Scenario, Target: target, Seek: seek, Given: given, Effort: quick}
}

func solve(t *testing.T, q Question) *Answer {
	t.Helper()
	a, err := Solve(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestExactFormulas(t *testing.T) {
	for _, c := range []struct {
		q         Question
		method    string
		want, off float64
	}{
		{question("trains-1.8", 0.04682, Buffer, 1), "train-exact", 100, 0}, // P(Q > 100) = 0.0468119
		{question("trains-1.8", 0.04681, Buffer, 1), "train-exact", 101, 0},
		{question("trains-1.8", 0.8, Buffer, 1), "train-exact", 0, 0},
		{question("thinned", 1e-9, Buffer, 1), "markov-exact", 53, 0},
		{question("thinned", 1e-12, Buffer, 1), "markov-exact", 71, 0},
		{question("autoregressive", 1e-18, Buffer, 1), "markov-exact", 366, 0}, // the search overshoots the solver's floor
		{question("multi-server", 1e-9, Buffer, 3), "markov-exact", 70, 0},
		{question("bursts-exponential", 0.0650054, Buffer, 2.6), "anick-mitra-sondhi", 10, 1e-3},
		{question("bursts-exponential", 0.0133948, Capacity, 20, "queue.capacity=1", "queue.buffer=5"), "anick-mitra-sondhi", 2.6, 1e-4},
	} {
		if a := solve(t, c.q); a.Method != c.method || math.Abs(a.Value()-c.want) > c.off || a.Lo != a.Hi || !a.Complete {
			t.Errorf("got %+v, want %g by %s", a, c.want, c.method)
		}
	}
}

// The exact formulas for these queues hold only at whole capacities, and only at low levels.
func TestSimulation(t *testing.T) {
	onOff := reference.Get("onoff-slotted")
	for _, c := range []struct {
		q           Question
		method      string
		want, width float64
	}{
		{question("batches-1.8", 3.20742e-5, Capacity, 1e6), DeepTail, 1, 0.3},
		{question("trains-1.5", 2.45579e-9, Buffer, 1), DeepTail, 1e18, 2e18}, // P(Q > 10^6) = 2.45579e-3, and falls like x^−½
		{question("onoff-slotted", onOff.Tail[2].P, Capacity, onOff.Tail[2].X), DeepTail, onOff.Model.Capacity, 0.5},
	} {
		a := solve(t, c.q)
		if a.Method != c.method || c.want < a.Lo || c.want > a.Hi || a.Hi-a.Lo > c.width || a.Value() < a.Lo || a.Value() > a.Hi {
			t.Errorf("got %+v, want about %g by %s", a, c.want, c.method)
		}
	}
}

// No formula applies from the source's own rate up, where the queue stays empty.
func TestSearchPassesThePeakRate(t *testing.T) {
	c := reference.Get("one-pareto-source")
	exact := c.Tail[len(c.Tail)-1]
	a := solve(t, question("one-pareto-source", exact.P, Capacity, exact.X))
	if a.Method != "boxma-exact" || math.Abs(a.Capacity/c.Model.Capacity-1) > 1e-4 {
		t.Errorf("got %+v, want %g", a, c.Model.Capacity)
	}
	if a := solve(t, question("one-pareto-source", 1e-30, Capacity, exact.X)); math.Abs(a.Capacity/c.Model.Sources[0].Rate-1) > 1e-4 {
		t.Errorf("got %+v, want the source's rate", a)
	}
}

func TestCapacityCoversThePeakRate(t *testing.T) {
	// Each source is on a tenth of the time, so P(Q > 0.2) = 0.001 and P(Q > 0.1) = 0.028.
	const onOff = `source = [{kind="onoff", count=3, rate=0.1, on={law="constant", value=2}, off={law="lomax", alpha=1.5, mean=18}}]`
	const trains = `source = [{kind="trains", rate=0.1, starts={law="bernoulli", mean=0.1}, length={law="constant", value=3}}]`
	for _, c := range []struct {
		text, set    string
		target, want float64
	}{
		{onOff, "queue.time=continuous", 1e-9, 0},
		{onOff, "queue.observe=after-service", 1e-9, 0},
		{trains, "queue.observe=after-service", 1e-9, 0},
		{onOff, "queue.observe=before-service", 0.00099, 0.3},
		{onOff, "queue.observe=before-service", 0.00101, 0.2},
		{onOff, "queue.observe=before-service", 0.5, 0},
	} {
		a := solve(t, Question{Scenario: reference.Scenario(c.text, c.set), Target: c.target, Seek: Buffer, Given: 0.3})
		if a.Method != PeakRate || a.Buffer != c.want || a.Lo != c.want || a.Hi != c.want {
			t.Errorf("%s: got %+v, want %g", c.set, a, c.want)
		}
	}
}

// Below the floor of a formula, the last value without a probability is no answer.
func TestBlindValuesAreNoAnswer(t *testing.T) {
	q := question("thinned", 1e-30, Buffer, 1)
	if s, _, err := q.findByFormula(t.Context(), isExact, q.exactReach()); !errors.As(err, new(noFormula)) || !math.IsInf(s.hi.value, 1) {
		t.Errorf("got %+v, %v", s, err)
	}
}

// Far out the asymptote is right, and the quasi-stationary approximation advises too little.
func TestAdvice(t *testing.T) {
	advice := question("trains-1.5", 2.45579e-9, Buffer, 1).advise(t.Context(), 0)
	if a := advice[0]; a.Name != "daniels-blondia" || math.Abs(*a.Value/1e18-1) > 1e-3 {
		t.Errorf("got %s, %g", a.Name, *a.Value)
	}
	if a := advice[1]; a.Name != "quasi-stationary" || *a.Value > 0.5e18 || *a.Value < 1e15 {
		t.Errorf("got %s, %g", a.Name, *a.Value)
	}
}

// A search makes several trials near the target; together they must still be right 95% of the time.
func TestIntervalsCoverAndAreNarrow(t *testing.T) {
	const searches, precision, want = 2000, 0.05, 1e6
	stream := rng.New(1, rng.Path{})
	covered, width, trials := 0, 0.0, 0
	for range searches {
		q := Question{Target: 1 / want}
		s := search{target: q.Target, most: 1e60, tolerance: simulationTolerance, try: func(x float64) (trial, error) {
			trials++
			p := (1 + stream.Normal()*precision/1.96) / x
			return q.judge(x, result.Level{P: p, Lo: p * (1 - precision), Hi: p * (1 + precision)}), nil
		}}
		if err := s.run(1 + 10*stream.Uniform()); err != nil {
			t.Fatal(err)
		}
		value, lo, hi := s.answer()
		if lo <= want && want <= hi {
			covered++
		}
		if width += (hi - lo) / want; value < lo || value > hi {
			t.Fatalf("%g is outside %g to %g", value, lo, hi)
		}
	}
	if covered < 0.95*searches || width/searches > 5*precision || trials > 20*searches {
		t.Errorf("%d of %d cover; mean width %.3f; %d trials", covered, searches, width/searches, trials)
	}
}

func TestSearchEndsWhereNothingMeets(t *testing.T) {
	s := search{format: Question{Scenario: reference.Scenario(mm1)}.format, target: 1e-20, most: 1e60, try: func(x float64) (trial, error) { return trial{value: x, p: math.Pow(x, -0.2), verdict: misses}, nil }}
	if err := s.run(1); !input.IsBad(err) {
		t.Errorf("got %v", err)
	}
}

func TestStopping(t *testing.T) {
	for _, answered := range []bool{false, true} {
		ctx, stop := context.WithCancel(t.Context())
		q, highest := question("trains-1.8", 1e-9, Buffer, 1.5), 0.0
		q.Progress = func(_ float64, words string) {
			value, _ := strconv.ParseFloat(strings.TrimPrefix(words, "trying a buffer of "), 64)
			if highest = max(highest, value); !answered || value < highest {
				stop()
			}
		}
		a, err := Solve(ctx, q)
		if stop(); answered && (err != nil || a.Complete || a.Lo >= a.Hi || len(a.Warnings) != 1 || a.Advice[1].Value == nil) || !answered && !errors.Is(err, context.Canceled) {
			t.Errorf("got %+v, %v", a, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, q := range map[string]Question{
		"--target":           question("trains-1.5", 1e-200, Buffer, 1),
		"not above the mean": question("trains-1.5", 1e-3, Buffer, 0.7),
		"the current slot":   question("trains-1.8", 1e-3, Capacity, 0),
		"--buffer":           question("trains-1.5", 1e-3, Capacity, -1),
		"beyond a plain run": {Scenario: reference.Scenario(heavyStarts), Target: 1e-9, Seek: Capacity, Given: 10, Effort: quick},
	} {
		if _, err := Solve(t.Context(), q); !input.IsBad(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}

func TestProgressNeverFalls(t *testing.T) {
	var shares []float64
	q := question("trains-1.5", 1e-9, Buffer, 1)
	q.Progress = func(share float64, _ string) { shares = append(shares, share) }
	solve(t, q)
	if !slices.IsSorted(shares) || shares[0] > 0.1 || shares[len(shares)-1] < 0.3 || shares[len(shares)-1] > 1 {
		t.Errorf("got %v", shares)
	}
}

func TestLongPlainRunsFillALargeServer(t *testing.T) {
	if short, long := replicasFor(fewestBursts), replicasFor(mostBursts); short != 16 || long < 128 {
		t.Errorf("got %d and %d replicas", short, long)
	}
}
