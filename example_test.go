package mgsim_test

import (
	"context"
	"fmt"
	"log"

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
