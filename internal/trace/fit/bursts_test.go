package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/trace/series"
	"mgsim/rng"
)

// burstBytes is the rate of a burst in pacedPackets, in bytes a second: 4 Mbit/s.
const burstBytes = 5e5

// pacedPackets returns 300 s of bursts with a Pareto number of packets each, summed in intervals.
func pacedPackets(interval float64) []float64 {
	const seconds, burstsASecond, fewestPackets, alpha = 300, 40, 6, 1.5
	sizes := []float64{64, 576, 1500, 1500}
	values, stream := make([]float64, int(seconds/interval)+1), rng.New(1, rng.Path{})
	for start := 0.0; start < seconds; start += stream.Exponential() / burstsASecond {
		packets := int(fewestPackets * math.Exp(stream.Exponential()/alpha))
		for time := start; packets > 0 && time < seconds; packets-- {
			size := sizes[int(stream.Uniform()*float64(len(sizes)))%len(sizes)]
			values[int(time/interval)] += size
			time += size / burstBytes
		}
	}
	return values
}

// checkBurstRate allows twice the wider side of the interval.
func checkBurstRate(t *testing.T, f *Fit, want float64) {
	t.Helper()
	b := f.BurstRate
	if b == nil || b.Hi > 2*b.Lo {
		t.Fatalf("the bursts' rate is not found: %+v", b)
	}
	near(t, "the bursts' rate", b.Value, want, 2*(b.Hi-b.Value))
}

// The variance over the mean is 54 Mbit/s in the narrowest of these intervals, and under 3 in the widest.
func TestTheBurstsRateDoesNotDependOnTheBin(t *testing.T) {
	for _, interval := range []float64{0.0002, 0.001, 0.02} {
		t.Run(fmt.Sprint(interval), func(t *testing.T) {
			f := fitOf(t, pacedPackets(interval), Request{})
			checkBurstRate(t, f, burstBytes*interval)
			checkScenario(t, f)
			alternatives, _, err := Doubt(f.Parsed())
			if err != nil {
				t.Fatal(err)
			}
			rates := []float64{f.Parsed().Model.Sources[0].ActiveRate()}
			for _, a := range alternatives {
				rates = append(rates, a.Scenario.Model.Sources[0].ActiveRate())
				near(t, a.Label+": the load", a.Scenario.Model.Load()/f.Parsed().Model.Load(), 1, 1e-9)
			}
			const rounding = 0.005 // of a pace to three digits
			if b, fastest := f.BurstRate, slices.Max(rates); fastest < (1-alike)*b.Value || fastest > (1+rounding)*b.Hi {
				t.Errorf("the fastest trains of any model have the rate %g, and the bursts %+v", fastest, b)
			}
		})
	}
}

func TestRandomPacketsAreToldFromTheirBursts(t *testing.T) {
	const pace = 0.2
	truth := scenarioOf(t, "slots", paretoSource(0.6, 0.7, 20)+fmt.Sprintf(", packets = { law = 'bernoulli', mean = %v }", pace))
	values := simulate(t, truth, 500_000)
	for _, method := range []string{ByHurst, ByAutocorrelation} {
		f := fitOf(t, values, Request{Method: method})
		checkBurstRate(t, f, pace)
		checkScenario(t, f)
		checkCurve(t, f, 0.2) // as in TestRecoversTrains
	}
}

func TestNoiseShowsNoBursts(t *testing.T) {
	if f := fitOf(t, noise(1, 50_000, (*rng.Stream).Exponential), Request{}); f.BurstRate != nil {
		t.Errorf("%+v", f.BurstRate)
	}
}

func TestEditedPacketsAreNotTheFittedOnes(t *testing.T) {
	f, err := Series(t.Context(), &series.Series{Values: pacedPackets(0.002)}, Request{})
	if err != nil {
		t.Fatal(err)
	}
	edited, err := parse(strings.ReplaceAll(f.Scenario, `"bernoulli", mean = 0.`, `"bernoulli", mean = 0.0`))
	if err != nil {
		t.Fatal(err)
	}
	if alternatives, _, err := Doubt(edited); alternatives != nil || err != nil {
		t.Errorf("%v, %v", alternatives, err)
	}
}
