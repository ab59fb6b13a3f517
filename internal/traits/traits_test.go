package traits

import (
	"math"
	"testing"

	"mgsim/internal/base/det"
	"mgsim/model"
)

func inSlots(t *testing.T, l model.Law) model.Law {
	t.Helper()
	rounded, err := model.ResolveLaw("length", l, model.Slots)
	if err != nil {
		t.Fatal(err)
	}
	return rounded
}

func continuousLaws(t *testing.T) []model.Law {
	own, err := model.Define(model.Definition{Survival: model.Lomax{Alpha: 1.3, Scale: 4}.Survival, TailIndex: 1.3})
	if err != nil {
		t.Fatal(err)
	}
	return []model.Law{
		model.Pareto{Alpha: 1.5, Scale: 2}, model.Pareto{Alpha: 0.8, Scale: 2, Max: 40},
		model.Lomax{Alpha: 2.5, Scale: 3},
		model.Weibull{Shape: 0.5, Scale: 3}, model.Lognormal{Sigma: 1, Scale: 3}, own,
	}
}

func near(a, b float64) bool { return a == b || math.Abs(a/b-1) < 1e-10 }

func TestInverseIsTheInverseHazard(t *testing.T) {
	for _, l := range append(continuousLaws(t)[:5], model.Exponential{Mean: 3}, model.Geometric{Mean: 3}) {
		inverse, ok := InverseOf(l)
		for e := 0.01; e < 100; e *= 1.7 {
			x := [...]float64{Hazard: e, LogHazard: math.Log(e), NormalScore: det.NormalQuantile(e)}[inverse.Argument]
			if inverse.Slope != 0 {
				x = inverse.Scale * math.Exp(inverse.Slope*x)
			}
			x = inverse.Factor * min(x-inverse.Offset, inverse.Max)
			if inverse.Geometric {
				x = math.Floor(x) + 1
			}
			if !ok || !near(x, l.InverseHazard(e)) {
				t.Errorf("%v at the hazard %g: %g, want %g", l, e, x, l.InverseHazard(e))
			}
		}
	}
}

func TestPowersFollowSurvival(t *testing.T) {
	for _, l := range continuousLaws(t) {
		tail, ok := PowerTail(inSlots(t, l))
		const far = 1e40
		if ok == math.IsInf(l.TailIndex(), 1) ||
			ok && !near(l.Survival(far), math.Exp(tail.LogConstant())*math.Pow(far, -tail.Alpha)) {
			t.Errorf("%v has the tail %+v, %v", l, tail, ok)
		}
		power, ok := ExactPower(l)
		if ok && !near(l.Survival(9), math.Pow((9+power.Shift)/power.Scale, -power.Alpha)) {
			t.Errorf("%v is the power %+v", l, power)
		}
	}
}

func TestSmoothLawMeetsEveryStep(t *testing.T) {
	for _, l := range continuousLaws(t) {
		rounded := inSlots(t, l)
		smooth, shift := Smooth(rounded)
		for k := 1.0; k < 45; k++ {
			if got, want := smooth.Survival(k+0.5+shift), rounded.Survival(k); got != want {
				t.Errorf("%v at %g: %g, want %g", rounded, k, got, want)
			}
		}
	}
}

func TestClassesOfLaws(t *testing.T) {
	type classes struct {
		subexponential, exponential, geometric bool
		atoms                                  int
	}
	for l, want := range map[model.Law]classes{
		model.Pareto{Alpha: 1.5, Scale: 1}:                 {subexponential: true},
		model.Pareto{Alpha: 1.5, Scale: 1, Max: 9}:         {atoms: 1},
		inSlots(t, model.Weibull{Shape: 0.5, Scale: 1}):    {subexponential: true},
		model.Weibull{Shape: 2, Scale: 1}:                  {},
		model.Exponential{Mean: 1}:                         {exponential: true},
		model.Geometric{Mean: 2}:                           {geometric: true},
		model.NewTable([]float64{1}, []float64{1}):         {geometric: true, atoms: 1},
		model.NewTable([]float64{0.5, 1}, []float64{1, 1}): {atoms: 2},
	} {
		got := classes{Subexponential(l), Exponential(l), Geometric(l), len(AtomsOf(l).Values)}
		if got != want {
			t.Errorf("%v: %+v, want %+v", l, got, want)
		}
	}
}
