// Command gen writes package kernel's assembly with avo.
//
// Every kernel is written once against the type lanes, and emitted for each
// instruction set and arithmetic. Run it through `make generate`.
package main

import (
	"flag"
	"log"
	"os"
	"regexp"

	. "github.com/mmcloughlin/avo/build"
)

var target = flag.String("isa", "", "instruction set: AVX2 or AVX512")

func main() {
	flag.Parse()
	bytes, known := map[string]int{"AVX2": 32, "AVX512": 64}[*target]
	if !known {
		log.Fatalf("unknown instruction set %q", *target)
	}
	ConstraintExpr("!purego")
	pool := newPool()
	single := lanes{bytes: bytes, size: 4, pool: pool}
	single.machine("runSingle" + *target)
	lanes{bytes: bytes, size: 8, pool: pool}.machine("runDouble" + *target)
	lanes{bytes: bytes, size: 8, log: true, pool: pool}.machine("runLog" + *target)
	single.noise("noise" + *target)
	single.loss("loss" + *target)
	single.scale("scale" + *target)
	single.signs("signs" + *target)
	single.magnitude("magnitude" + *target)
	single.gather("gather16"+*target, 2)
	single.gather("gather32"+*target, 4)
	single.multiplyAdds("multiplyAdds" + *target)
	pool.emit()
	Generate()
	if *target == "AVX2" {
		checkRegisters(flag.Lookup("out").Value.String())
	}
}

// checkRegisters fails if avo reached for registers that only AVX-512 has,
// which it does without a word when it runs out of the first sixteen.
func checkRegisters(path string) {
	text, err := os.ReadFile(path)
	if err != nil {
		log.Fatal(err)
	}
	if line := regexp.MustCompile(`.*\b[XY](1[6-9]|[23]\d)\b.*`).Find(text); line != nil {
		log.Fatalf("%s needs more than 16 vector registers: %s", path, line)
	}
}
