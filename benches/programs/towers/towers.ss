;;; See towers.balm.
(import (chezscheme))
(include "../driver.ss")

(define-record-type disk (fields width (mutable below)))

(define piles (make-vector 3))
(define moves 0)

(define (push-disk! disk pile)
  (let ([top (vector-ref piles pile)])
    (when (and top (>= (disk-width disk) (disk-width top)))
      (error 'push-disk! "a disk is on a smaller one"))
    (disk-below-set! disk top)
    (vector-set! piles pile disk)))

(define (pop-disk! pile)
  (let ([top (or (vector-ref piles pile) (error 'pop-disk! "the pile is empty"))])
    (vector-set! piles pile (disk-below top))
    (disk-below-set! top #f)
    top))

(define (move! disks from onto)
  (cond [(= disks 1)
         (push-disk! (pop-disk! from) onto)
         (set! moves (+ moves 1))]
        [else (move! (- disks 1) from (- 3 from onto))
              (move! 1 from onto)
              (move! (- disks 1) (- 3 from onto) onto)]))

(define (towers disks)
  (vector-fill! piles #f)
  (do ([i disks (- i 1)]) ((= i 0))
    (push-disk! (make-disk i #f) 0))
  (set! moves 0)
  (move! disks 0 1)
  moves)

(benchmark 8191 towers 13)
