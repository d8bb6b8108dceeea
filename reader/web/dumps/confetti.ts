// Confetti over the whole page.
import { showToast } from '../state/notices.ts';
import { COLORS } from '../state/preferences.ts';
import './confetti.css';

const PIECES = 120;
const FALL_MS = 2600;

let falling = false;

export function showConfetti(): void {
  if (falling || document.hidden) return;
  if (matchMedia('(prefers-reduced-motion: reduce)').matches) {
    showToast('🎉 Confetti!');
    return;
  }
  falling = true;
  const sky = document.body.appendChild(document.createElement('div'));
  sky.className = 'confetti';
  sky.ariaHidden = 'true';
  const falls = Array.from({ length: PIECES }, (_, index) => {
    const piece = sky.appendChild(document.createElement('i'));
    piece.dataset.color = COLORS[index % COLORS.length];
    const [x, drift, turns] = [Math.random() * 100, Math.random() * 30 - 15, Math.random() * 6 + 2];
    const transform = [
      `translate(${x}vw, 0) rotate3d(1, 1, ${drift / 10}, 0turn)`,
      `translate(${x + drift}vw, 110vh) rotate3d(1, 1, ${drift / 10}, ${turns}turn)`,
    ];
    const timing = {
      duration: FALL_MS * (0.6 + 0.4 * Math.random()),
      delay: Math.random() * 700,
      easing: 'ease-in',
    };
    return piece.animate({ transform }, timing).finished;
  });
  void Promise.allSettled(falls).then(() => {
    sky.remove();
    falling = false;
  });
}
