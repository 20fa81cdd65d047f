import { add, addTo, cross, dot, imaginaryParts, realParts } from './lanes'

/** `addLags` for the paper's 8 elements. Unrolled, it splits each sample once and keeps it out of memory. */
export function addLagsOfEight(samples: usize, taps: usize, firstSums: usize): void {
  const rowBytes = taps * 8
  for (let at = samples, sums = firstSums; at < samples + rowBytes; at += 32, sums += 15 * 16) {
    const re0 = realParts(at)
    const im0 = imaginaryParts(at)
    const re1 = realParts(at + rowBytes)
    const im1 = imaginaryParts(at + rowBytes)
    const re2 = realParts(at + 2 * rowBytes)
    const im2 = imaginaryParts(at + 2 * rowBytes)
    const re3 = realParts(at + 3 * rowBytes)
    const im3 = imaginaryParts(at + 3 * rowBytes)
    const re4 = realParts(at + 4 * rowBytes)
    const im4 = imaginaryParts(at + 4 * rowBytes)
    const re5 = realParts(at + 5 * rowBytes)
    const im5 = imaginaryParts(at + 5 * rowBytes)
    const re6 = realParts(at + 6 * rowBytes)
    const im6 = imaginaryParts(at + 6 * rowBytes)
    const re7 = realParts(at + 7 * rowBytes)
    const im7 = imaginaryParts(at + 7 * rowBytes)
    addTo(
      sums + 0,
      add(
        add(
          add(dot(re0, im0, re0, im0), dot(re1, im1, re1, im1)),
          add(dot(re2, im2, re2, im2), dot(re3, im3, re3, im3)),
        ),
        add(
          add(dot(re4, im4, re4, im4), dot(re5, im5, re5, im5)),
          add(dot(re6, im6, re6, im6), dot(re7, im7, re7, im7)),
        ),
      ),
    )
    addTo(
      sums + 16,
      add(
        add(
          add(dot(re1, im1, re0, im0), dot(re2, im2, re1, im1)),
          add(dot(re3, im3, re2, im2), dot(re4, im4, re3, im3)),
        ),
        add(add(dot(re5, im5, re4, im4), dot(re6, im6, re5, im5)), dot(re7, im7, re6, im6)),
      ),
    )
    addTo(
      sums + 32,
      add(
        add(
          add(cross(re1, im1, re0, im0), cross(re2, im2, re1, im1)),
          add(cross(re3, im3, re2, im2), cross(re4, im4, re3, im3)),
        ),
        add(add(cross(re5, im5, re4, im4), cross(re6, im6, re5, im5)), cross(re7, im7, re6, im6)),
      ),
    )
    addTo(
      sums + 48,
      add(
        add(add(dot(re2, im2, re0, im0), dot(re3, im3, re1, im1)), dot(re4, im4, re2, im2)),
        add(add(dot(re5, im5, re3, im3), dot(re6, im6, re4, im4)), dot(re7, im7, re5, im5)),
      ),
    )
    addTo(
      sums + 64,
      add(
        add(add(cross(re2, im2, re0, im0), cross(re3, im3, re1, im1)), cross(re4, im4, re2, im2)),
        add(add(cross(re5, im5, re3, im3), cross(re6, im6, re4, im4)), cross(re7, im7, re5, im5)),
      ),
    )
    addTo(
      sums + 80,
      add(
        add(add(dot(re3, im3, re0, im0), dot(re4, im4, re1, im1)), dot(re5, im5, re2, im2)),
        add(dot(re6, im6, re3, im3), dot(re7, im7, re4, im4)),
      ),
    )
    addTo(
      sums + 96,
      add(
        add(add(cross(re3, im3, re0, im0), cross(re4, im4, re1, im1)), cross(re5, im5, re2, im2)),
        add(cross(re6, im6, re3, im3), cross(re7, im7, re4, im4)),
      ),
    )
    addTo(
      sums + 112,
      add(add(dot(re4, im4, re0, im0), dot(re5, im5, re1, im1)), add(dot(re6, im6, re2, im2), dot(re7, im7, re3, im3))),
    )
    addTo(
      sums + 128,
      add(
        add(cross(re4, im4, re0, im0), cross(re5, im5, re1, im1)),
        add(cross(re6, im6, re2, im2), cross(re7, im7, re3, im3)),
      ),
    )
    addTo(sums + 144, add(add(dot(re5, im5, re0, im0), dot(re6, im6, re1, im1)), dot(re7, im7, re2, im2)))
    addTo(sums + 160, add(add(cross(re5, im5, re0, im0), cross(re6, im6, re1, im1)), cross(re7, im7, re2, im2)))
    addTo(sums + 176, add(dot(re6, im6, re0, im0), dot(re7, im7, re1, im1)))
    addTo(sums + 192, add(cross(re6, im6, re0, im0), cross(re7, im7, re1, im1)))
    addTo(sums + 208, dot(re7, im7, re0, im0))
    addTo(sums + 224, cross(re7, im7, re0, im0))
  }
}
