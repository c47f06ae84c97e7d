;;; See queens.balm.
(load "../driver.lisp")

(defun queens (n)
  (let ((queen (make-array n))
        (row-taken (make-array n :initial-element nil))
        (rise-taken (make-array (* 2 n) :initial-element nil))
        (fall-taken (make-array (* 2 n) :initial-element nil)))
    (labels ((occupy (row column state)
               (setf (svref row-taken row) state
                     (svref rise-taken (+ column row)) state
                     (svref fall-taken (+ (- column row) n)) state))
             (attacked (row column)
               (or (svref row-taken row)
                   (svref rise-taken (+ column row))
                   (svref fall-taken (+ (- column row) n))))
             (place (column)
               (dotimes (row n)
                 (unless (attacked row column)
                   (setf (svref queen column) row)
                   (occupy row column t)
                   (when (or (= (1+ column) n) (place (1+ column)))
                     (return t))
                   (occupy row column nil)))))
      (and (place 0) queen))))

(defun run (n turns)
  (let (result)
    (dotimes (i turns (coerce result 'list))
      (setf result (queens n)))))

(benchmark '(0 4 7 5 2 6 1 3) #'run 8 10)
