;;; See mandelbrot.balm.
(load "../driver.lisp")

(defun escapes (cr ci)
  (let ((zr2 0d0) (zi2 0d0) (im 0d0))
    (dotimes (turn 50 0)
      (let ((re (+ (- zr2 zi2) cr)))
        (setf im (+ (* 2d0 re im) ci)
              zr2 (* re re)
              zi2 (* im im))
        (when (> (+ zr2 zi2) 4d0)
          (return 1))))))

(defun mandelbrot (n)
  (let ((sum 0) (byte 0) (bits 0))
    (dotimes (y n sum)
      (let ((ci (- (/ (* 2d0 y) n) 1d0)))
        (dotimes (x n)
          (setf byte (+ (* 2 byte) (escapes (- (/ (* 2d0 x) n) 1.5d0) ci)))
          (incf bits)
          (when (or (= bits 8) (= x (1- n)))
            (setf sum (logxor sum (ash byte (- 8 bits)))
                  byte 0
                  bits 0)))))))

(benchmark 191 #'mandelbrot 500)
