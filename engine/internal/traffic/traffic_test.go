package traffic

import (
	"math"
	"math/rand/v2"
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/analysis/reference"
	"mgsim/model"
)

func testDraws() *draws {
	var s source
	all := kernel.Available()
	s.init(all[len(all)-1], new(scratch), streamID{seed: 1}, poissonStarts)
	return &s.draws
}

var laws = []string{
	`{law="pareto",alpha=1.01}`, `{law="pareto",alpha=1.8}`, `{law="pareto",alpha=1.5,scale=700.5}`,
	`{law="pareto",alpha=0.7,max=90}`, `{law="lomax",alpha=1.5,mean=4}`, `{law="lomax",alpha=2.5,mean=4000}`,
	`{law="geometric",mean=20}`, `{law="exponential",mean=3000}`, `{law="lognormal",sigma=1.5,mean=8}`,
	`{law="weibull",shape=0.4,mean=500}`, `{law="table",values=[1,2,70000],weights=[9999,9999,1]}`,
}

// checkTail compares counts of draws above points that reach a probability of 1e-5,
// far inside the guide's last cell, within 5 binomial standard errors (about 600
// comparisons, so a false alarm has odds below 0.1%).
func checkTail(t *testing.T, law model.Law, least float64, fill func(add func(x float64, times int64))) {
	t.Helper()
	given := law.Survival(least - 1)
	var points, above [12]float64
	for i := range points {
		points[i] = law.InverseHazard(float64(i)+0.3-math.Log(given)) * (1 - 1e-9)
	}
	n := 0.0
	fill(func(x float64, times int64) {
		n += float64(times)
		for i := 0; i < len(points) && x > points[i]; i++ {
			above[i] += float64(times)
		}
	})
	for i, x := range points {
		if p := min(law.Survival(x)/given, 1); math.Abs(above[i]-n*p) > 5*math.Sqrt(n*p*(1-p))+1e-3 {
			t.Errorf("%v from %g: %g of %g draws are above %g, want %.1f", law, least, above[i], n, x, n*p)
		}
	}
}

func TestBulkDrawsFollowTheLaw(t *testing.T) {
	d := testDraws()
	for _, text := range laws {
		law := func(time string) model.Law {
			return reference.Get("trains-1.8", "source.0.length="+text, "queue.time="+time).Model.Sources[0].Length
		}
		for _, least := range []int64{1, 2} {
			s := newWholeSampler(law("slots"), least)
			checkTail(t, law("slots"), float64(least), func(add func(float64, int64)) {
				for range 6000 {
					d.whole(s, &d.wholes[0], chunk-3)
					for _, v := range d.wholes[0][:chunk-3] {
						add(float64(v), 1)
					}
				}
			})
		}
		s := newWholeSampler(law("slots"), 1)
		checkTail(t, law("slots"), 1, func(add func(float64, int64)) {
			d.partition(s, 200_000, func(v, times int64) { add(float64(v), times) })
		})
		s = newSampler(law("continuous"))
		checkTail(t, law("continuous"), 0, func(add func(float64, int64)) {
			for range 3000 {
				factor := d.continuous(s, &d.reals[1], chunk)
				for _, v := range &d.reals[1] {
					add(v*factor, 1)
				}
			}
		})
	}
}

func TestCalendarReturnsEachEventOnTimeAndStaysSmall(t *testing.T) {
	r, want := rand.New(rand.NewPCG(1, 1)), map[int64]uint64{}
	var c calendar
	c.reset(0)
	for block := range int64(3000) {
		for i := range 3000 {
			ahead, at := int64(1), r.Uint64N(1000)
			if i%100 == 0 {
				ahead = r.Int64N(1 << r.IntN(13))
			}
			c.push(ahead, at)
			want[block+ahead] += at
		}
		for _, at := range c.due() {
			want[block] -= at
		}
		if want[block] != 0 {
			t.Fatalf("block %d has the wrong events", block)
		}
		c.advance()
	}
	held := 0
	for _, b := range c.buckets {
		held += cap(b)
	}
	for k, arrays := range c.spare {
		held += len(arrays) << k
	}
	var again calendar
	if !again.unpack(c.now, c.pack(1000), 1000) || again.size != c.size || held > 20*c.size {
		t.Errorf("%d events, size %d, room for %d", again.size, c.size, held)
	}
}

// The table of a Poisson source and the trains that it drops must together give the law.
func TestTabledLengthsFollowTheLaw(t *testing.T) {
	d, r, kinds := testDraws(), rand.New(rand.NewPCG(1, 1)), map[int]bool{}
	for _, text := range laws {
		source := reference.Get("trains-1.8", "source.0.length="+text, "source.0.arrival_rate=1e-3").Model.Sources[0]
		recipe := newPoissonRecipe(source)
		if recipe.short == nil && recipe.long == nil {
			continue
		}
		cells := 1 << recipe.length.cellBits
		kinds[cells] = true
		dropped := 0
		length := func(cell int) int64 {
			if recipe.short != nil {
				return int64(recipe.short[cell])
			}
			return int64(recipe.long[cell])
		}
		for cell := range cells {
			dropped += kernel.One(length(cell) == 0)
		}
		if want := recipe.rest.mean * float64(dropped) / float64(cells); math.Abs(recipe.dropped.mean/want-1) > 1e-12 {
			t.Errorf("%s: %g trains are drawn apart, and %g are dropped", text, recipe.dropped.mean, want)
		}
		checkTail(t, source.Length, 1, func(add func(float64, int64)) {
			var hard reserve
			for range 2_000_000 {
				if n := length(r.IntN(cells)); n > 0 {
					add(float64(n), 1)
				} else {
					add(float64(d.settle(recipe.length, &hard, unsure)), 1)
				}
			}
		})
	}
	if !kinds[shortSize] || !kinds[longSize] {
		t.Errorf("the laws gave only the tables %v", kinds)
	}
}
