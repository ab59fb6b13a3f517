package mgsim_test

import (
	"context"
	"fmt"
	"log"

	"mgsim/model"
	"mgsim/rng"

	"mgsim"
)

// The exact values for this queue are a loss of 0.00299 and P(Q > 10) = 0.148.
func Example() {
	scenario, err := mgsim.Parse(`
		[queue]
		capacity = 2
		buffer = 30

		[[source]]
		kind = "trains"
		arrival_rate = 0.6
		length = { law = "geometric", mean = 2.5 }
	`, "run.horizon=1e7")
	if err != nil {
		log.Fatal(err)
	}
	result, err := scenario.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("load %.2f, loss %.4f\n", result.Load, result.Loss.Value)
	for _, level := range result.Tail {
		if level.X == 10 {
			fmt.Printf("P(Q > 10) = %.3f\n", level.P)
		}
	}
	// Output:
	// load 0.75, loss 0.0030
	// P(Q > 10) = 0.148
}

func ExampleOpen() {
	_, err := mgsim.Open("daniels-blondia-1", "source.0.length.alhpa=1.5")
	fmt.Println(err)
	// Output: source.0.length.alhpa: unknown key; did you mean "alpha"?
}

// In M/M/1 with service rate 1, P(Q > x) = ρ·exp(−(1 − ρ)·x).
func ExampleNew() {
	queue := model.New(1, model.Source{Kind: model.Batches, ArrivalRate: 0.5, Length: model.Exponential{Mean: 1}})
	queue.Continuous = true
	scenario, err := mgsim.New(queue, mgsim.Settings{Horizon: 1e5})
	if err != nil {
		log.Fatal(err)
	}
	formulas, _ := scenario.Theory(10)
	fmt.Printf("%s: P(Q > 10) = %.5f\n", formulas[0].Kind, formulas[0].Points[0].P)

	link, err := scenario.Size(context.Background(), mgsim.BufferFor(mgsim.Tail, 1e-9, 1), mgsim.SizeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("P(Q > %.1f) = 1e-9\n", link.Buffer)
	// Output:
	// exact: P(Q > 10) = 0.00337
	// P(Q > 40.1) = 1e-9
}

// Daniëls and Blondia's asymptote gives 4.05e-10 here.
func ExampleScenario_Tail() {
	scenario, err := mgsim.Open("daniels-blondia-1")
	if err != nil {
		log.Fatal(err)
	}
	levels, err := scenario.Tail(context.Background(), []float64{1e12}, mgsim.TailOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("P(Q > %g) = %.0e\n", levels[0].X, levels[0].P)
	// Output: P(Q > 1e+12) = 4e-10
}

// Independent noise has a Hurst parameter of ½.
func ExampleFit() {
	stream, counts := rng.New(1, rng.Path{}), make([]float64, 100_000)
	for i := range counts {
		counts[i] = float64(stream.Poisson(20))
	}
	fitted, err := mgsim.Fit(context.Background(), counts, mgsim.FitOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("H = %.1f, and the model offers %.0f an interval\n", fitted.Hurst.Value, fitted.Scenario.Model().MeanRate())
	// Output: H = 0.5, and the model offers 20 an interval
}
