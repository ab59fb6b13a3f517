package theory

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/result"
)

// The answers have 6 digits. Each must come from the exact formula where that is cheap, and
// where it is a limit, from the asymptote.
func TestDeepReferenceValues(t *testing.T) {
	const limitFrom = 1e12
	for _, name := range reference.DeepNames() {
		c := reference.GetDeep(name)
		tails, _ := For(c.Model)
		byQuantity := map[string][]reference.Point{result.Tail: c.Tail, result.Loss: c.Loss}
		for of, points := range byQuantity {
			for _, p := range points {
				isLimit := p.X >= limitFrom || strings.HasPrefix(c.Method, "the limit")
				checked := false
				for _, f := range slices.Concat(tails, AlongBuffer(c.Model)) {
					exact := f.Kind == Exact && p.X <= 2*f.Reach
					if f.Of == of && (exact || f.Name == "long-bursts" && isLimit) {
						checked = true
						near(t, fmt.Sprint(name, ": ", f.Name, " ", of, " at ", p.X), probability(f, p.X), p.P, 1e-5)
					}
				}
				if !checked {
					t.Errorf("%s: no formula gives %s at %g", name, of, p.X)
				}
			}
		}
	}
}

func TestLossOfLomaxBatches(t *testing.T) {
	m := queue("time='continuous';buffer=10", "kind='batches';load=0.8;length={law='lomax',alpha=2,scale=1}")
	near(t, "loss", find(t, m, "batch-loss", result.Loss).Value, 0.14852, 4e-5)
}

// The Markov solvers share no method with the proportional laws.
func TestExactLossesAgreeWithMarkovChains(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 40 {
		c, load := pick(r, 1, 0.5, 3), 0.3+0.6*r.Float64()
		length := fmt.Sprintf("{law='geometric',mean=%g}", pick(r, 1, 1.5, 2))
		keys := fmt.Sprintf("capacity=%g;observe='%s-service'", c, pick(r, "before", "after"))
		name, chain, source := "train-loss", "markov-exact",
			fmt.Sprintf("kind='trains';rate=%g;length=%s;load=%g", c, length, load)
		switch r.IntN(3) {
		case 0:
			name, source = "batch-loss",
				fmt.Sprintf("kind='batches';rate=%g;length=%s;load=%g", pick(r, c, 2*c), length, load)
		case 1:
			name, chain, keys = "onoff-loss", "anick-mitra-sondhi", fmt.Sprintf("capacity=%g;time='continuous'", c)
			source = fmt.Sprintf("kind='onoff';rate=%g;on={law='exponential',mean=%g};off={law='exponential',mean=%g}",
				3*c, load, 3-load)
		}
		buffer := c * pick(r, 0, 0.5, 1, 1.5, 2, 3, 7.5)
		m := queue(fmt.Sprint(keys, ";buffer=", buffer), source)
		got, want := find(t, m, name, result.Loss), find(t, m, chain, result.Loss)
		near(t, fmt.Sprint(keys, " ", source, " at ", buffer), got.Value, want.Value, fourDigits)
		near(t, fmt.Sprint(keys, " ", source, " along the buffer"), probability(got, 4*c), probability(want, 4*c),
			fourDigits)
	}
}

func TestLossOfTwoClassesOfTrainsMeetsItsAsymptote(t *testing.T) {
	m := reference.Get("two-classes", "queue.buffer=5e4").Model
	near(t, "loss", find(t, m, "train-loss", result.Loss).Value, find(t, m, "long-bursts", result.Loss).Value, 0.02)
}

func TestASlowLossIsLeftToTheSheet(t *testing.T) {
	m := reference.GetDeep("trains-loss", "queue.buffer=3e4").Model
	_, skipped := For(m)
	if !slices.ContainsFunc(skipped, func(s Skip) bool {
		return s.Name == "train-loss" &&
			strings.Contains(s.Why, "mgsim theory")
	}) {
		t.Errorf("train-loss is not skipped for its cost: %v", skipped)
	}
	if f := Tabulate(m, []float64{1}).Formulas[0]; f.Name != "train-loss" || !(*f.Value > 0) {
		t.Errorf("the sheet begins with %+v", f)
	}
}

func TestMassesAndMomentsOfTheContent(t *testing.T) {
	for _, keys := range []string{"capacity=2", "capacity=2;observe='after-service'"} {
		m := queue(keys, "kind='trains';rate=2;load=0.6;length={law='geometric',mean=2}")
		inverted, chain := find(t, m, "train-exact", result.Tail), find(t, m, "markov-exact", result.Tail)
		second, below := 0.0, 1.0
		for x := 0.0; x < 240; x++ {
			mass := math.Pow(10, chain.Log10Mass(x))
			if x <= 30 {
				near(t, fmt.Sprint(keys, ": P(Q = ", x, ")"), math.Pow(10, inverted.Log10Mass(x)), mass, fourDigits)
				near(t, fmt.Sprint(keys, ": the step at ", x), mass, below-probability(chain, x), 1e-9)
			}
			below = probability(chain, x)
			second += x * x * mass
		}
		near(t, keys+": E[Q²]", find(t, m, "markov-exact", result.SecondMoment).Value, second, 1e-6)
	}
	// Near a load of 1 most of the second moment lies in the geometric tail. For Poisson
	// arrivals of one unit, the generating function gives it in closed form.
	const rho = 0.99
	m := queue("observe='after-service'", "kind='batches';arrival_rate=0.99;length={law='constant',value=1}")
	mean := rho * rho / (2 * (1 - rho))
	near(t, "M/D/1", find(t, m, "markov-exact", result.SecondMoment).Value, 2*mean*mean+rho*rho*rho/(3*(1-rho))+mean,
		1e-8)

	for _, set := range []string{"queue.buffer=inf", "queue.buffer=4", "queue.buffer=0.01"} {
		m := reference.Get("onoff-exponential", set).Model
		tail, want := find(t, m, "anick-mitra-sondhi", result.Tail), 0.0
		for x := 0.0; x < min(m.Buffer, 400); x += 0.25 {
			fineRule.each(x, min(x+0.25, m.Buffer),
				func(x, weight float64) { want += weight * 2 * x * probability(tail, x) })
		}
		near(t, set+": E[Q²]", find(t, m, "anick-mitra-sondhi", result.SecondMoment).Value, want, 1e-6)
	}
}
