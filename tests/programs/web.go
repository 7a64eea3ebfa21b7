// A client and a server of HTTP, which the tests build as a static program.
package main

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

func fetch(url string, number int, done *sync.WaitGroup) {
	defer done.Done()
	time.Sleep(time.Duration(number) * 100 * time.Millisecond)
	began := time.Now()
	response, err := (&http.Client{Timeout: time.Minute}).Get(url)
	if err != nil {
		log.Fatal(err)
	}
	body, _ := io.ReadAll(response.Body)
	fmt.Println(number, len(body), response.Header.Get("Date"), time.Since(began))
}

func main() {
	if len(os.Args) == 1 {
		log.Fatal(http.ListenAndServe(":8000", http.HandlerFunc(func(out http.ResponseWriter, _ *http.Request) {
			io.WriteString(out, strings.Repeat("x", 20000))
		})))
	}
	var done sync.WaitGroup
	for number := 0; number < 4; number++ {
		done.Add(1)
		go fetch(os.Args[1], number, &done)
	}
	done.Wait()
	// The order of a map follows the runtime's random seed.
	for key := range map[int]bool{1: true, 2: true, 3: true, 4: true, 5: true, 6: true} {
		fmt.Print(key)
	}
	year, err := exec.Command("date", "-u", "+%Y").Output()
	fmt.Printf(" child says %s %v\n", strings.TrimSpace(string(year)), err)
}
