;;; See strings.balm.
(import (chezscheme))
(include "../driver.ss")

(define (spell n)
  (if (= n 0)
      ""
      (let ([letter (remainder n 3)])
        (string-append (spell (quotient n 3)) (substring "abc" letter (+ letter 1))))))

(define (make-line start)
  (do ([n start (+ n 1)] [line "" (string-append line (spell n) " ")])
      ((= n (+ start 10)) line)))

(define (reverse-words line)
  (let loop ([i 0] [start 0] [result ""])
    (cond [(= i (string-length line)) result]
          [(char=? (string-ref line i) #\space)
           (loop (+ i 1) (+ i 1) (string-append (substring line start (+ i 1)) result))]
          [else (loop (+ i 1) start result)])))

(define (occurrences pattern line)
  (let ([width (string-length pattern)])
    (do ([i 0 (+ i 1)]
         [found 0 (if (string=? (substring line i (+ i width)) pattern) (+ found 1) found)])
        ((> (+ i width) (string-length line)) found))))

(define (run pattern n)
  (do ([start 1 (+ start 10)]
       [total 0 (+ total (occurrences pattern (reverse-words (make-line start))))])
      ((> start n) total)))

(benchmark 110 run "a cb" 5000)
