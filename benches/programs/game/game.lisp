;;; See game.balm.
(load "../driver.lisp")

(defvar *triples* '(#(0 1 2) #(3 4 5) #(6 7 8) #(0 3 6) #(1 4 7) #(2 5 8) #(0 4 8) #(2 4 6)))
(defvar *positions*)

(defun opponent (side)
  (if (eq side 'x) 'o 'x))

(defun has-won (board side)
  (loop for line in *triples*
          thereis (and (eq (svref board (svref line 0)) side)
                       (eq (svref board (svref line 1)) side)
                       (eq (svref board (svref line 2)) side))))

(defun free-squares (board)
  (loop for square below 9 when (eq (svref board square) 'empty) collect square))

(defun after (board square side)
  (let ((copy (copy-seq board)))
    (setf (svref copy square) side)
    copy))

(defun best (board side alpha beta)
  (incf *positions*)
  (when (has-won board (opponent side))
    (return-from best -1))
  (let ((moves (free-squares board)) choice)
    (dolist (move moves)
      (let ((score (- (best (after board move side) (opponent side) (- beta) (- alpha)))))
        (when (> score alpha) (setf alpha score choice move))
        (when (>= alpha beta) (return))))
    (values (if moves alpha 0) choice)))

(defun play (side)
  (let ((board (make-array 9 :initial-element 'empty)) (*positions* 0))
    (loop for move = (nth-value 1 (best board side -2 2))
          while move
          do (setf board (after board move side)
                   side (opponent side)))
    *positions*))

(benchmark 21653 #'play 'x)
