"""The rooted cut model, for trees and large networks."""
