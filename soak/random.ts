export const random = (below: number): number => Math.floor(Math.random() * below);
