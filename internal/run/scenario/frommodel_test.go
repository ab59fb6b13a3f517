package scenario

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"mgsim/model"
)

func fromModel(t *testing.T, m model.Model) *Scenario {
	t.Helper()
	s, err := FromModel("test", m, Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func trains(length model.Law) model.Model {
	return model.New(1, model.Source{Kind: model.Trains, ArrivalRate: 0.1, Length: length})
}

func TestModelFromGoIsTheScenarioOfTheSameFile(t *testing.T) {
	const file = "[[source]]\nkind = 'trains'\narrival_rate = 0.1\nlength = { law = 'pareto', alpha = 1.8 }\n"
	m := trains(model.Pareto{Alpha: 1.8, Scale: 1})
	got, err := FromModel("test", m, Settings{Horizon: 1e5, Replicas: 3, Warmup: 7, Empty: true,
		Levels: []float64{9, 2}, Deep: 1e9})
	want := first(t, file+"[run]\nhorizon = 1e5\nreplicas = 3\nseed = 0\nwarmup = 7\nstart = 'empty'\nlevels = "+
		"[2, 9]\ndeep = 1e9")
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
	_, err = FromModel("test", m, Settings{Horizon: 0.5})
	wantRefusal(t, err, "run.horizon = 0.5")
}

func TestModelsOfAllBuiltinsComeBackUnchanged(t *testing.T) {
	for _, name := range Builtins() {
		study, err := Open(name)
		if err != nil {
			t.Fatal(err)
		}
		m := study.Points[0].Model
		s := fromModel(t, m)
		if !reflect.DeepEqual(s.Model, m) {
			t.Errorf("%s came back as\n%s", name, s.TOML())
		}
		checkRoundTrip(t, s.Study())
	}
}

func logLogistic(shape float64) model.Definition {
	return model.Definition{Survival: func(t float64) float64 { return 1 / (1 + math.Pow(t, shape)) }, TailIndex: shape}
}

func init() {
	model.Register(model.Family{Name: "loglogistic", Keys: []model.Key{{Name: "shape"}},
		Define: func(p map[string]float64) (model.Definition, error) { return logLogistic(p["shape"]), nil }})
}

func TestLawsOfTheProgramAreSavedAndToldApart(t *testing.T) {
	for saved, newLaw := range map[string]func(shape float64) (model.Law, error){
		`{ law = "custom", fingerprint = `: func(shape float64) (model.Law, error) { return model.Define(logLogistic(shape)) },
		`{ law = "loglogistic", shape = 1.5 }`: func(shape float64) (model.Law, error) {
			return model.NewLaw("loglogistic", map[string]float64{"shape": shape})
		},
	} {
		withShape := func(shape float64) *Scenario {
			law, err := newLaw(shape)
			if err != nil {
				t.Fatal(err)
			}
			return fromModel(t, trains(law))
		}
		s := withShape(1.5)
		again := first(t, string(s.TOML()))
		if !strings.Contains(string(s.TOML()), saved) || again.Hash() != s.Hash() ||
			again.Model.Load() != s.Model.Load() {
			t.Errorf("saved as\n%s\nand read as\n%s", s.TOML(), again.TOML())
		}
		if withShape(1.5).Hash() != s.Hash() || withShape(1.5001).Hash() == s.Hash() {
			t.Errorf("%s: the hash does not follow the law", saved)
		}
		if median := model.Median(again.Model.Sources[0].Length); median != math.Floor(median) {
			t.Errorf("%s: in slots the median is %v", saved, median)
		}
	}
	_, err := parse(clean, "source.0.length={law='custom', fingerprint=12}")
	wantRefusal(t, err, "source.0.length: this law was defined in a Go program")
	_, err = parse(clean, "source.0.length={law='burr', c=2}")
	wantRefusal(t, err, "known only to that program")
}
