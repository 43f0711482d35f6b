package paper

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sisometer/sisometer/internal/measure/stats"
	. "github.com/sisometer/sisometer/internal/testing/testkit"
	"github.com/sisometer/sisometer/mc"
)

func TestMarks(t *testing.T) {
	for _, test := range []struct {
		errors, frames float64
		want           Mark
	}{{100, 1e5, Agrees}, {130, 1e5, Agrees}, {200, 1e5, Differs}, {40, 1e5, Differs}, {5, 5e3, NotReached}, {0, 1e6, NotReached}} {
		if got := rate("", datum{value: 1e-3}, stats.Proportion(test.errors, test.frames), int64(test.errors)).Mark; got != test.want {
			t.Errorf("%v in %v against 1e-3: %s, want %s", test.errors, test.frames, got, test.want)
		}
	}
}

// A tiny budget runs every item, and must reach every published value.
func TestEveryItemRunsAndIsWritten(t *testing.T) {
	if Slow() {
		t.Skip("it takes minutes without vector kernels")
	}
	budgets = append(budgets, budget{name: "tiny", tables: 2e4, nodes: 100, paperBits: 512, calibration: 3e4, detect: 5e3, turboBits: 1.5e5, errors: 20})
	t.Cleanup(func() { budgets = budgets[:len(budgets)-1] })
	results, dir := Must(Run(t.Context(), items, "tiny", mc.Options{Seed: 1})), t.TempDir()
	if len(results.Items) != 12 {
		t.Fatalf("%d items ran", len(results.Items))
	}
	for _, item := range results.Items {
		want, differing := 20, 0
		if data := Must(published(item.Name)); !item.isThresholds() {
			want = len(data)
			for _, d := range data {
				if d.decoder == "list-max:4" && d.item != d.quantity {
					want++ // for Pyndiah's other reading
				}
			}
		}
		for _, p := range item.Points {
			if !item.isThresholds() && !strings.Contains(p.Curve, "pyndiah") && p.Mark == Differs {
				differing++
			}
		}
		// Overlap of two 95% intervals fails by chance about once in a hundred.
		if len(item.Points) != want || differing > 2+want/20 {
			t.Errorf("%s has %d points, of which %d differ; want %d", item.Name, len(item.Points), differing, want)
		}
	}
	Check(t, results.Write(dir))
	page := string(Must(os.ReadFile(filepath.Join(dir, "report.html"))))
	if strings.Count(page, `src="data:image/svg`) != 12 || strings.Contains(page, "http") || len(Must(os.ReadDir(dir))) != 12*6+1 {
		t.Error("the report should have its 12 plots inside it, and each item 6 files")
	}
	for _, name := range []string{"calibration-block.tex", "product-32-26-plot.tex"} {
		CompileLaTeX(t, string(Must(os.ReadFile(filepath.Join(dir, name)))))
	}
}
