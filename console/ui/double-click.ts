const MAIN_BUTTON = '.mantine-Button-root:is([data-variant=filled], :not([data-variant]))';

/**
 * Makes a double click on a main button count once. Its second click would repeat the action, or
 * press the button that has taken its place, such as the one that closes a secret shown once.
 */
export function ignoreSecondClicks(): void {
  function ignore(click: MouseEvent) {
    const { detail, target } = click;
    if (detail < 2 || !(target instanceof Element) || !target.closest(MAIN_BUTTON)) return;
    click.preventDefault();
    click.stopPropagation();
  }
  document.addEventListener('click', ignore, { capture: true });
}
