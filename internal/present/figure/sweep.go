package figure

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/scenario"
)

// Sweep is the points of a study, laid out along one swept key.
type Sweep struct {
	Key      string
	Axis     chart.Axis
	Families []Family
}

// Family is the points that differ only in the key of a Sweep, and in the keys that advance with it.
type Family struct {
	Label  string    // the values of the other keys, as "α = 1.5"; "" if there are none
	Points []int     // places in Study.Points, by rising X
	X      []float64 // their values of the key, in the model's units
}

// Along lays a study out along a swept key. If that is "", it takes the key with the most
// numbers, and the last of equals: of keys that advance together, the source's and not the queue's.
// A point whose value is no finite number is left out.
func Along(study *scenario.Study, key string) (Sweep, error) {
	if key != "" && len(study.Keys) > 0 && !slices.Contains(study.Keys, key) {
		return Sweep{}, input.Errorf("--against: %s is not swept%s", key, input.Hint(key, study.Keys))
	}
	if key == "" {
		most := 1
		for _, candidate := range study.Keys {
			if count := len(numbersOf(study, candidate)); count >= most {
				key, most = candidate, count
			}
		}
	}
	if !slices.Contains(study.Keys, key) || len(numbersOf(study, key)) == 0 {
		return Sweep{}, input.Errorf("--plot draws against a swept number; " +
			"sweep one, as in --set 'sweep.source.0.arrival_rate=[0.1, 0.2, 0.3]'")
	}

	var others []string
	for _, axis := range study.Axes {
		if !slices.Contains(axis, key) {
			others = append(others, axis...)
		}
	}
	s := Sweep{Key: key, Axis: KeyAxis(key, numbersOf(study, key))}
	s.Axis.Label = WithUnit(s.Axis.Label, KeyUnit(study.Points[0].Units, key))
	for i, point := range study.Points {
		if _, isNumber := position(study, point, key); !isNumber {
			continue
		}
		label := Settings(study, point, others)
		family := slices.IndexFunc(s.Families, func(f Family) bool { return f.Label == label })
		if family < 0 {
			family = len(s.Families)
			s.Families = append(s.Families, Family{Label: label})
		}
		s.Families[family].Points = append(s.Families[family].Points, i)
	}
	x := func(point int) float64 {
		value, _ := position(study, study.Points[point], key)
		return value
	}
	for i, family := range s.Families {
		slices.SortStableFunc(family.Points, func(a, b int) int { return cmp.Compare(x(a), x(b)) })
		for _, point := range family.Points {
			s.Families[i].X = append(s.Families[i].X, x(point))
		}
	}
	return s, nil
}

// position returns a point's value of a swept key, in the model's units, if that is a finite number.
func position(study *scenario.Study, point scenario.Point, key string) (x float64, isNumber bool) {
	x, isNumber = study.Number(point, slices.Index(study.Keys, key))
	return x, isNumber && !math.IsInf(x, 0)
}

// numbersOf returns the different finite numbers that a swept key takes.
func numbersOf(study *scenario.Study, key string) []float64 {
	var numbers []float64
	for _, point := range study.Points {
		if x, isNumber := position(study, point, key); isNumber {
			numbers = append(numbers, x)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// Settings names a point in a legend by its values of some swept keys, as "N = 10, c = 3".
func Settings(study *scenario.Study, point scenario.Point, keys []string) string {
	var words []string
	for _, key := range keys {
		name := ShortKey(study, key)
		if !strings.Contains(name, ".") {
			name = KeySymbol(name)
		}
		words = append(words, name+" = "+point.Values[slices.Index(study.Keys, key)])
	}
	return strings.Join(words, ", ")
}

// ShortKey returns the shortest end of a swept key that no other one has.
func ShortKey(study *scenario.Study, key string) string {
	parts := strings.Split(key, ".")
	for n := len(parts) - 1; n > 0; n-- {
		end := strings.Join(parts[n:], ".")
		sharesEnd := func(other string) bool { return other != key && strings.HasSuffix(other, "."+end) }
		if !slices.ContainsFunc(study.Keys, sharesEnd) {
			return end
		}
	}
	return key
}
