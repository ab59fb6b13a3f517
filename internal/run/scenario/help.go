package scenario

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"mgsim/model"
)

// Help lists the keys and laws that the reader knows.
func Help() string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	section := func(heading string, keys []key) {
		fmt.Fprintf(columns, "\n%s\n", heading)
		for _, k := range keys {
			mark := ""
			if k.unit != plain {
				mark = " *"
			}
			fmt.Fprintf(columns, "  %s%s\t%s\n", k.name, mark, k.meaning)
		}
	}
	fmt.Fprintln(columns, "A scenario is a TOML file. Only its sources are required; see `mgsim examples`.")
	fmt.Fprintln(columns, `With [units], a key marked * may carry a unit, as in "10Mbit/s", "64kB", "50ms" or "200/s".`)
	section("[queue]", queueKeys)
	section("[[source]], one for each class of traffic", everySourceKeys)
	section("[[source]] of trains or batches", trainKeys)
	section("[[source]] of kind onoff", onOffKeys)
	section("[run]", runKeys)
	section("[units]", unitsKeys)
	section("[sweep]", []key{
		{name: `"KEY"`, meaning: `a list of values for a dotted key, as in "source.0.length.alpha" = [1.2, 1.5]`},
		{name: togetherKey, meaning: "swept keys whose lists advance in step; the others form a grid"},
	})
	fmt.Fprintf(columns, "\nA law is a table such as %s.\n", exampleLaw)
	for _, family := range model.Families() {
		section(family.Name+": "+family.Formula, keysOf(family, time))
	}
	_ = columns.Flush() // a strings.Builder cannot fail
	return text.String()
}
