package model_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"mgsim/model"
)

// Trains with Pareto lengths feed a queue in slots. The rounded lengths have the mean ζ(1.5).
func Example() {
	length := model.Pareto{Alpha: 1.5, Scale: 1}
	m, err := model.New(1, model.Source{Kind: model.Trains, ArrivalRate: 0.2, Length: length}).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Sources[0].Length)
	fmt.Printf("load %.4f\n", m.Load())
	// Output:
	// Pareto (alpha 1.5, scale 1) rounded down
	// load 0.5225
}

func ExampleModel_Check() {
	m := model.New(1, model.Source{Kind: model.OnOff, Length: model.Lomax{Alpha: 0.9, Scale: 1}})
	fmt.Println(m.Check())
	// Output: source.0.on.alpha = 0.9: a tail index of 1 or less gives an infinite mean; use an alpha above 1
}

// A Burr law needs only its survival function and its tail index.
func ExampleDefine() {
	const c, k = 2, 0.75
	burr, err := model.Define(model.Definition{
		Name:      "Burr",
		Survival:  func(t float64) float64 { return math.Pow(1+math.Pow(t, c), -k) },
		TailIndex: c * k,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.6f, median %.6f\n", model.Mean(burr), model.Median(burr))
	// Output: mean 2.622058, median 1.232819
}

// Once a family is registered, this program's scenarios can say
// length = { law = "loglogistic", shape = 2, scale = 10 }.
func ExampleRegister() {
	model.Register(model.Family{
		Name:    "loglogistic",
		Formula: "P(L > t) = 1/(1 + (t/scale)^shape)",
		Keys:    []model.Key{{Name: "shape"}, {Name: "scale", Scaled: true}},
		Define: func(p map[string]float64) (model.Definition, error) {
			shape, scale := p["shape"], p["scale"]
			if scale <= 0 {
				return model.Definition{}, errors.New("scale must be above 0")
			}
			survival := func(t float64) float64 { return 1 / (1 + math.Pow(t/scale, shape)) }
			return model.Definition{Survival: survival, TailIndex: shape}, nil
		},
	})
	law, err := model.NewLaw("loglogistic", map[string]float64{"shape": 2, "scale": 10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v has the mean %.4f\n", law, model.Mean(law))
	// Output: loglogistic (shape 2, scale 10) has the mean 15.7080
}
