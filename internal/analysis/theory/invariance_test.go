package theory

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/run/result"
)

// randomFluid draws a queue in continuous time, with its durations multiplied by k and its work unchanged.
func randomFluid(r *rand.Rand, k float64) (keys string, sources []string) {
	exponential := func(mean float64) string { return fmt.Sprintf("{law='exponential',mean=%g}", k*mean) }
	kinds := pick(r, []string{"onoff"}, []string{"onoff"}, []string{"trains"}, []string{"batches"},
		[]string{"onoff", "trains", "batches"})
	for i := range pick(r, 1, 2, 2, 3) {
		length := exponential(pick(r, 0.4, 1.5))
		if i == 0 || r.IntN(4) == 0 {
			length = pick(r, length, fmt.Sprintf("{law='pareto',alpha=1.5,scale=%g}", k/2),
				fmt.Sprintf("{law='pareto',alpha=1.7,scale=%g}", k),
				fmt.Sprintf("{law='pareto',alpha=1.2,scale=%g,max=%g}", k, 8*k),
				fmt.Sprintf("{law='lomax',alpha=2.5,scale=%g}", k),
				fmt.Sprintf("{law='weibull',shape=0.7,mean=%g}", k),
				fmt.Sprintf("{law='table',values=[%g,%g],weights=[3,1]}", k, 3*k))
		}
		kind, rate := pick(r, kinds...), pick(r, 1, 1.5, 2.5)/k
		if kind == "onoff" {
			sources = append(sources,
				fmt.Sprintf("kind='onoff';count=%d;rate=%g;on=%s;off=%s", pick(r, 1, 1, 2), rate, length,
					exponential(pick(r, 45.0, 60))))
		} else {
			sources = append(sources, fmt.Sprintf("kind='%s';load=0.2;rate=%g;length=%s", kind, rate, length))
		}
	}
	return fmt.Sprintf("time='continuous';capacity=%g;%s", 1/k, pick(r, "", "", "", "buffer=12")), sources
}

func TestUnitOfTimeAndOrderOfSourcesChangeNothing(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(60) {
		keys, sources := randomFluid(rand.New(rand.NewPCG(seed, 3)), 1)
		want, _ := For(queue(keys, sources...))
		k := []float64{8, 0.25}[seed%2]
		keys, sources = randomFluid(rand.New(rand.NewPCG(seed, 3)), k)
		slices.Reverse(sources)
		got, _ := For(queue(keys, sources...))
		text := keys + "\n" + strings.Join(sources, "\n")
		if !slices.EqualFunc(got, want, func(f, g Formula) bool { return f.Name == g.Name && f.Of == g.Of }) {
			t.Errorf("%s\nother formulas apply", text)
			continue
		}
		for i, f := range got {
			what, unit := text+"\n"+f.Name+" "+f.Of, 1.0
			if seen[f.Name] = true; f.Of == result.ActivityPeriod {
				unit = k
			}
			near(t, what, f.Value, want[i].Value, 1e-6)
			for _, x := range []float64{0.7, 11, 1e3} {
				if f.Log10P == nil {
					break
				}
				// Far down, rounding decides if there is a value, so one side may lack it.
				if a, b := f.Log10P(unit*x), want[i].Log10P(x); !math.IsNaN(a+b) || a > -5 || b > -5 {
					near(t, fmt.Sprint(what, " at ", x), probability(f, unit*x), probability(want[i], x), 1e-4)
				}
			}
		}
	}
	if len(seen) < 14 {
		t.Errorf("only these were compared: %v", seen)
	}
}

// Exponential sources of any means take two ways that share nothing. W is the content
// during silence, whose tail falls at the same rate as that of Q.
func TestBoxmaAmongExponentialsOfAnyMean(t *testing.T) {
	m := queue("time='continuous'", "kind='onoff';rate=2;on={law='exponential',mean=0.5};off={law='exponential',mean=4}",
		"kind='onoff';rate=1.5;on={law='exponential',mean=3};off={law='exponential',mean=7}")
	w, q := find(t, m, "boxma-exact", result.ActivityStart), find(t, m, "anick-mitra-sondhi", result.Tail)
	near(t, "decay", w.Log10P(30)-w.Log10P(20), q.Log10P(30)-q.Log10P(20), 1e-4)

	m = builtin(t, "boxma-two", "source.1.on.mean=1.5")
	near(t, "far out", find(t, m, "boxma-exact", result.ActivityStart).Log10P(1e6),
		find(t, m, "boxma-two", result.ActivityStart).Log10P(1e6), 0.01)
}
