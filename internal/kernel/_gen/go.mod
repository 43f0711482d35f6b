module github.com/sisometer/sisometer/internal/kernel/_gen

go 1.26.0

require (
	golang.org/x/mod v0.43.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
)

require (
	github.com/mmcloughlin/avo v0.6.0
	github.com/sisometer/sisometer v0.0.0
	golang.org/x/arch v0.34.0
)

replace github.com/sisometer/sisometer => ../../..
