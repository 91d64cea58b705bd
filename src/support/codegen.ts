/** False under `node --disallow-code-generation-from-strings`. */
export const CAN_GENERATE_CODE: boolean = (() => {
  try {
    return new Function('return true')() === true;
  } catch {
    return false;
  }
})();
