"""The typical bar of the drums, and the dance style that it makes with the tempo."""
