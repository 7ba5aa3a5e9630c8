import { commands, server, userEvent } from "vitest/browser";

/** In Firefox and WebKit the keys are real, but a click or a choice is made by script. */
const byKeyboard = {
  async type(element, text) {
    element.focus();
    await commands.press([...text]);
  },
  press: (text) => commands.press([...text]),
  tab: () => commands.press(["Tab"]),
  click(element) {
    element.focus();
    element.click();
  },
  selectOptions(select, value) {
    select.value = value;
    select.dispatchEvent(new Event("input", { bubbles: true }));
  },
};

/** `press` types into whatever has the focus. */
export const user =
  server.provider === "playwright" ? { ...userEvent, press: userEvent.keyboard } : byKeyboard;
