package facts

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/model"
)

// queue builds a model from the keys of [queue] and of each source, split by ";".
func queue(keys string, sources ...string) model.Model {
	text := "[queue]\n" + keys
	for _, s := range sources {
		text += "\n[[source]]\n" + s
	}
	return reference.Scenario(strings.ReplaceAll(text, ";", "\n")).Model
}

func TestTailIndexAndInfiniteMean(t *testing.T) {
	trains := func(alpha, rate float64) string { // of mean rate 0.3·rate
		return fmt.Sprintf("kind='trains';arrival_rate=0.1;rate=%g;length={law='pareto',alpha=%g,mean=3}", rate, alpha)
	}
	onOff := func(count int) string { // each of mean rate ¼
		return fmt.Sprintf("kind='onoff';count=%d;on={law='pareto',alpha=1.4,mean=3};off={law='exponential',mean=9}",
			count)
	}
	const light = "kind='trains';length={law='geometric',mean=2};"
	for _, c := range []struct {
		name     string
		capacity float64
		sources  []string
		bursts   int
		index    float64
	}{
		{"one burst", 1, []string{trains(1.5, 1)}, 1, 0.5},
		{"alpha 2 diverges like a logarithm", 1, []string{trains(2, 1)}, 1, 1},
		{"finite variance", 1, []string{trains(2.5, 1)}, 1, 1.5},
		{"two bursts", 2, []string{trains(1.6, 1)}, 2, 1.2},
		{"five bursts of 0.2 make exactly 1", 5, []string{trains(1.2, 1)}, 5, 1},
		{"two fill the capacity, three overload", 2.3, []string{trains(1.6, 1)}, 3, 1.8},
		{"one fills the capacity, and chance does the rest", 1.3, []string{trains(1.6, 1)}, 1, 0.96},
		{"a fast light class is cheaper", 4, []string{trains(1.5, 1), trains(1.9, 3)}, 1, 0.9},
		{"a mixed set is cheapest", 4.7, []string{trains(1.4, 1), trains(1.9, 3)}, 2, 1.3},
		{"a batch needs no help", 50, []string{strings.Replace(trains(1.8, 1), "trains", "batches", 1)}, 1, 0.8},
		{"an On period adds its peak less its mean", 1.9, []string{onOff(4)}, 2, 0.8},
		{"the peak is the capacity", 4, []string{onOff(4)}, 0, 0},
		{"the peak is below the capacity", 5, []string{onOff(4)}, 0, 0},
		{"light traffic helps by its mean", 4.1, []string{onOff(4), light + "arrival_rate=0.1"}, 4, 1.6},
		{"heavy starts", 9, []string{light + "starts={law='pareto',alpha=1.9999}"}, 1, 0.9999},
		{"heavy packets", 9, []string{light + "arrival_rate=0.1;packets={law='pareto',alpha=2.5}"}, 1, 1.5},
		{"heavy Off periods", 0.5, []string{"kind='onoff';on={law='geometric',mean=1.1};off={law='pareto',alpha=1.2}"},
			0, 0},
		{"a cut tail", 1, []string{"kind='trains';load=0.5;length={law='pareto',alpha=1.2,max=1e9}"}, 0, 0},
	} {
		if c.name == "heavy starts" {
			c.sources[0] = strings.Replace(c.sources[0], "trains", "batches", 1) // trains would exceed the size limit
		}
		m := queue(fmt.Sprint("capacity=", c.capacity), c.sources...)
		o := CheapestOverload(m)
		if o.Bursts != c.bursts || math.Abs(o.TailIndex-c.index) > 1e-12 {
			t.Errorf("%s: %d bursts and index %g, want %d and %g", c.name, o.Bursts, o.TailIndex, c.bursts, c.index)
		}
		if why := InfiniteMean(m); (why != "") != (c.index > 0 && c.index <= 1) {
			t.Errorf("%s: InfiniteMean = %q at index %g", c.name, why, c.index)
		}
		if why := InfiniteMoment(m, 2); (why != "") != (c.index > 0 && c.index <= 2) {
			t.Errorf("%s: InfiniteMoment(2) = %q at index %g", c.name, why, c.index)
		}
		m.Buffer = 1e9
		if InfiniteMean(m) != "" {
			t.Errorf("%s: a finite buffer has an infinite mean", c.name)
		}
	}
}
