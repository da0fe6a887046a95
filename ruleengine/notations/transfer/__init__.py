"""@transfer: rules that rebuild dependency trees and replace their words."""
