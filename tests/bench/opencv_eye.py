"""What a laboratory's own script does: counts the lid in each frame of some clips, at a threshold that it is given."""

import sys

import cv2
import numpy as np

LEFT, TOP, WIDTH, HEIGHT = 200, 140, 236, 200
mask = cv2.ellipse(np.zeros((HEIGHT, WIDTH), np.uint8), ((WIDTH / 2, HEIGHT / 2), (WIDTH, HEIGHT), 0), 255, -1) > 0
for path in sys.argv[1:]:
    video, counts = cv2.VideoCapture(path), []
    while (frame := video.read()[1]) is not None:
        counts.append(np.count_nonzero((frame[TOP:TOP + HEIGHT, LEFT:LEFT + WIDTH, 0] > 100) & mask))
    print(*counts, sep=",")
